agents: {ev1: {kind: human, reaction: 2}}
activities:
  - {name: bolt, duration: [5, 10], contingent: true}
  - {name: call, duration: [3, 8], after: bolt}
constraints:
  - {from: start, to: "call:end", max: 25}
----
# An action counts from its confirmation.
fly
1 confirm bolt:start
    0     PROMPT bolt:start until 8
    1     BEGIN bolt at 1
8 report bolt:end
    8     observed bolt:end at 8
    8     PROMPT call:start until 20
9 confirm call:start
    9     BEGIN call at 9
11 confirm call:end
    11    "ignored a confirmation of the end of call, which is not due"
13 confirm call:end
    12    PROMPT call:end until 17
    13    STOP call at 13
    done

# Slow, but within the window, and then past it.
fly ask
5 confirm bolt:start
    0     PROMPT bolt:start until 8
    5     BEGIN bolt at 5
    5     check
14 report bolt:end
    14    observed bolt:end at 14
    14    PROMPT call:start until 20
24 confirm call:start
    20.000001 "the window for the start of call has closed"
    24    BEGIN call at 24
    24    check
    24    "the rest of the plan is no longer safe; holding until a repair is accepted"
    24    "the repair would allow the end of call by 29s, not 25s"
25 accept
    25    check
    25    "relaxed the plan: the end of call by 29s, not 25s"
28 confirm call:end
    27    PROMPT call:end until 29
    28    STOP call at 28
    done
