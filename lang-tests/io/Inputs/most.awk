# How many jobs ran at once, by the log of job.sh.
$1 == "+" { started++; if (++running > most) most = running }
$1 == "-" { running-- }
END { print started " jobs, at most " most " at once" }
