#!/bin/sh
# A robot for orchard.yaml. cuff runs it once for each task, and takes its exit as
# the task's end: status 0 is success. A line of JSON reports readings or results.
set -eu

case $CUFF_COMMAND in
self-test)
	echo '{"readings": {"charge": 90, "temperature": 31, "bin": 0}}'
	;;
assign-rows) # CUFF_CREW names the pickers that take part. Each gets a row as its share.
	row=0 shares=
	for picker in $(echo "$CUFF_CREW" | tr , ' '); do
		row=$((row + 1))
		shares="$shares${shares:+, }\"$picker\": $row"
	done
	echo "{\"shares\": {$shares}}"
	;;
pick-rows)
	echo "picking row $CUFF_SHARE"
	for kilograms in 3 6 9 12; do
		sleep 1
		echo "{\"readings\": {\"bin\": $kilograms}}"
	done
	echo "{\"result\": {\"row\": $CUFF_SHARE, \"kilograms\": $kilograms}, \"readings\": {\"charge\": 89}}"
	;;
empty-bin)
	echo '{"readings": {"bin": 0}}'
	;;
stow-arm) # the cleanup, if picking fails or is called off
	echo "the arm is stowed"
	;;
write-tally) # CUFF_INPUTS has the results of the tasks that this one follows.
	echo "the harvest: $CUFF_INPUTS"
	;;
*)
	echo "unknown command $CUFF_COMMAND" >&2
	exit 1
	;;
esac
