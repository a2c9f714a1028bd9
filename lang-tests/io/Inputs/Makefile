# Make itself reports a token that is missing when it ends.
JOB = sh $(INPUTS)/job.sh . $(WANTED)

succeed: first second
first second:
	+@$(PROGRAM) succeed 6 $(JOB)
fail:
	+@! $(PROGRAM) fail 9 $(JOB) 2>/dev/null
cancel:
	+@$(PROGRAM) cancel 9 $(JOB)
unmarked:
	@$(PROGRAM) succeed 3 $(JOB)

child: a b c d e f
a b c d e f:
	@$(JOB)
