# The lid must be shut before the oven can be done.
activities:
  - {name: load, duration: [1, 4], contingent: true}
  - {name: oven, duration: [8, 9], contingent: true, start: start}
events: [lid]
constraints:
  - {from: "load:end", to: lid, min: 2}
  - {from: lid, to: "oven:end"}
----
# An order is never relaxed without a person.
fly
7 report load:end
    0     BEGIN oven at 0
    0     BEGIN load at 0
    4.000001 "the end of load is overdue; holding what depends on it"
    7     "the end of load came later than the plan allows"
    7     observed load:end at 7
    7     check
    7     "the rest of the plan is no longer safe; holding until a repair is accepted"
    7     "the repair would allow lid up to 1s after the end of oven, not by then"
7.5 accept
    7.5   check
    7.5   "relaxed the plan: lid up to 1s after the end of oven, not by then"
9 report oven:end
    9     observed oven:end at 9
    9     MARK lid at 9
    done
20 tick
    done
