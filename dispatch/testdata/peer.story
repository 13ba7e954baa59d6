self: arm
agents: {arm: {kind: arm}, rover: {kind: rover}}
events: [{name: parked, agent: rover}, {name: clear, agent: rover}]
activities:
  - {name: pick, agent: arm, duration: 2, after: parked}
  - {name: stow, agent: arm, duration: 2, after: clear}
constraints:
  - {from: start, to: parked, min: 5, max: 20, contingent: true, delay: [1, 3]}
  - {from: start, to: clear, min: 10, max: 40, contingent: true, delay: [1, inf]}
----
# A plan for a dead radio uses the reports that do come.
fly
10 hear parked
    10    observed parked at 10
    10    BEGIN pick at 10
15 hear clear
    12    STOP pick at 12
    15    observed clear at 15
    15    check
    15    BEGIN stow at 15
50 tick
    17    STOP stow at 17
    done

# A peer's silence raises an alarm only where the radio should have worked.
fly
30 hear parked
    20    BEGIN pick at 20
    21    imagined parked at 21
    22    STOP pick at 22
    23.000001 "the report of parked is overdue; going on without it"
    30    "the overdue report of parked has come"
50 tick
    40    imagined clear at 40
    40    BEGIN stow at 40
    42    STOP stow at 42
    done
