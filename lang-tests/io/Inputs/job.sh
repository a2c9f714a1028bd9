#!/bin/sh
# job.sh FOLDER WANTED: notes its start and end in FOLDER/log. It waits until WANTED jobs have started,
# which they can do only if that many may run at once.
log=$1/log
trap 'echo - >> "$log"; exit' TERM
echo + >> "$log"
tries=0
while [ "$(grep -c + "$log")" -lt "$2" ] && [ $((tries += 1)) -lt 1000 ]; do sleep 0.05; done
sleep 0.05
trap '' TERM
echo - >> "$log"
