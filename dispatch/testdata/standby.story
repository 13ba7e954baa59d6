agents: {ev1: {kind: human, reaction: 2}}
activities:
  - {name: vent, duration: [2, 5], contingent: true, delay: [1, 1]}
  - {name: open, duration: [1, 3], contingent: true, after: vent}
----
# A prompt is taken back when what it follows proves overdue, and then given again.
fly
1 confirm vent:start
    0     PROMPT vent:start until inf
    1     BEGIN vent at 1
8 confirm open:start
    6     PROMPT open:start until inf
    7.000001 "the end of vent is overdue; holding what depends on it"
    7.000001 "stand by: the start of open is on hold"
    8     "ignored a confirmation of the start of open, which is not due"
9 report vent:end
    9     "the end of vent came later than the plan allows"
    9     observed vent:end at 9
    9     check
    9     "the rest of the plan is still safe"
    9     PROMPT open:start until inf
10 confirm open:start
    10    BEGIN open at 10
12 report open:end
    12    observed open:end at 12
    done
