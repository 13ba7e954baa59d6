activities:
  - {name: drill, duration: [5, 10], contingent: true}
  - {name: stow, duration: 4, after: drill}
  - {name: film, duration: 12}
constraints:
  - {from: start, to: "stow:end", max: 20}
----
# What depends on an overrun holds, and the rest goes on.
fly
14 report drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    10.000001 "the end of drill is overdue; holding what depends on it"
    12    STOP film at 12
    14    "the end of drill came later than the plan allows"
    14    observed drill:end at 14
    14    check
    14    "the rest of the plan is still safe"
    14    BEGIN stow at 14
30 tick
    18    STOP stow at 18
    done

# Later still, the deadline must give.
fly
18 report drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    10.000001 "the end of drill is overdue; holding what depends on it"
    12    STOP film at 12
    18    "the end of drill came later than the plan allows"
    18    observed drill:end at 18
    18    check
    18    "relaxed the plan: the end of stow by 22s, not 20s"
    18    BEGIN stow at 18
30 tick
    22    STOP stow at 22
    done

# A person may be asked first. The repair grows while they think.
fly ask
18 report drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    10.000001 "the end of drill is overdue; holding what depends on it"
    12    STOP film at 12
    18    "the end of drill came later than the plan allows"
    18    observed drill:end at 18
    18    check
    18    "the rest of the plan is no longer safe; holding until a repair is accepted"
    18    "the repair would allow the end of stow by 22s, not 20s"
21 accept
    21    check
    21    "relaxed the plan: the end of stow by 25s, not 20s"
    21    BEGIN stow at 21
30 tick
    25    STOP stow at 25
    done

fly assume
14 report drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    10    assumed drill:end at 10
    10    BEGIN stow at 10
    10.000001 "the end of drill is overdue; going on as if it had happened"
    12    STOP film at 12
    14    "the end of drill came later than the plan allows"
    14    STOP stow at 14
    done
30 tick
    done

# Stray reports do no harm. One that is too early is the truth.
fly
1 report stow:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    1     "ignored a report of the end of stow, which is not awaited"
2 report drill:end
    2     "the end of drill was reported sooner than the plan allows"
    2     check
    2     "the rest of the plan is still safe"
    2     observed drill:end at 2
    2     BEGIN stow at 2
3 report drill:end
    3     "ignored a repeated report of the end of drill"
30 tick
    6     STOP stow at 6
    12    STOP film at 12
    done

fly
3 fail drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    3     "drill has failed; holding what depends on it"
4 retry drill:end
    4     "trying drill again"
    4     BEGIN drill at 4
    4     check
    4     "the rest of the plan is still safe"
13 report drill:end
    12    STOP film at 12
    13    observed drill:end at 13
    13    BEGIN stow at 13
30 tick
    17    STOP stow at 17
    done

fly
3 fail drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    3     "drill has failed; holding what depends on it"
4 skip drill:end
    4     "skipped drill"
    4     assumed drill:end at 4
    4     check
    4     "the rest of the plan is still safe"
    4     BEGIN stow at 4
30 tick
    8     STOP stow at 8
    12    STOP film at 12
    done

fly
3 fail film:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    3     "film has failed; holding what depends on it"
6 report drill:end
    6     observed drill:end at 6
    6     BEGIN stow at 6
7 retry film:end
    7     "trying film again"
    7     BEGIN film at 7
    7     check
    7     "the rest of the plan is still safe"
30 tick
    10    STOP stow at 10
    19    STOP film at 19
    done

fly
3 fail drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    3     "drill has failed; holding what depends on it"
4 abort
    4     "the run was aborted"
    done

# Slow checks use up the slack that a repair does not have. That is one alarm.
fly slow
18 report drill:end
    0     BEGIN drill at 0
    0     BEGIN film at 0
    10.000001 "the end of drill is overdue; holding what depends on it"
    12    STOP film at 12
    18    "the end of drill came later than the plan allows"
    18    observed drill:end at 18
    18    check
18.5 switch
    18.5  "relaxed the plan: the end of stow by 22s, not 20s"
    18.5  check
19 switch
    19    "slipped further: the end of stow by 22.5s, not 20s"
    19    BEGIN stow at 19
    19    check
19.5 switch
    19.5  "slipped further: the end of stow by 23s, not 20s"
30 tick
    23    STOP stow at 23
    done
