activities:
  - {name: warm, duration: [10, 20]}
  - {name: fire, duration: [1, 3], contingent: true, after: warm}
  - {name: vent, duration: 5, after: fire}
constraints:
  - {from: "warm:end", to: "fire:start", max: 0}
  - {from: start, to: "vent:end", max: 19}
----
# Commands leave early when their time is certain, causes first. One that
# hangs on a report cannot.
fly lead=2
12 report fire:end
    0     BEGIN warm at 0
    8     STOP warm at 10
    8     BEGIN fire at 10
    12    observed fire:end at 12
    12    BEGIN vent at 12
20 tick
    15    STOP vent at 17
    done

# A timer within the tolerance counts as on time.
fly tolerance=0.1
0 tick
    0     BEGIN warm at 0
10.05 sleep
    10.05 STOP warm at 10
    10.05 BEGIN fire at 10
12 report fire:end
    12    observed fire:end at 12
    12    BEGIN vent at 12
20 tick
    17    STOP vent at 17
    done

# An agent that sleeps past a window checks the rest before it acts.
fly tolerance=0.1
0 tick
    0     BEGIN warm at 0
14 sleep
    14    "this agent was held up past the window for the end of warm"
    14    check
    14    "relaxed the plan: the end of vent by 22s, not 19s"
    14    STOP warm at 14
    14    BEGIN fire at 14
16 report fire:end
    16    observed fire:end at 16
    16    BEGIN vent at 16
30 tick
    21    STOP vent at 21
    done
