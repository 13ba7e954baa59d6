# b takes 1 to 7 s, and its report 1 to 3 s more. c follows b by 5 to 9 s.
events: [b, c]
constraints:
  - {from: start, to: b, min: 1, max: 7, contingent: true, delay: [1, 3]}
  - {from: b, to: c, min: 5, max: 9}
----
# Buffering treats every early report as if it had come at 4.
fly buffer
2 report b
3 next
    at 4s: b, no-op true
5 next
    4     buffered b at 4
    at 8s: c, no-op false
20 tick
    8     MARK c at 8
    done

# With none by 8, no report could change the decision.
fly buffer
20 tick
    8     imagined b at 8
    10.000001 "the report of b is overdue; going on without it"
    12    MARK c at 12
    done

# Checking again uses all that a report tells.
fly
2 report b
    2     check
    2     observed b at 2
20 tick
    6     MARK c at 6
    done
fly
3 report b
    3     check
    3     observed b at 3
20 tick
    7     MARK c at 7
    done
fly
4 report b
    4     observed b at 4
20 tick
    8     MARK c at 8
    done

# The old network serves while the check runs, and a stale result is dropped.
fly slow
2 report b
    2     check
3 switch
    3     observed b at 2
20 tick
    6     MARK c at 6
    done
fly slow
2 report b
    2     check
9 switch
    4     buffered b at 4
    8     MARK c at 8
    done
