# Two pickers harvest an orchard's rows, with a small shell script as each robot.
#
#   cuff demo orchard                 simulated machines
#   cuff examples orchard -o .        this file, and its robot orchard.sh
#
# Then, in three terminals, with NAME shed, picker1 and picker2 and PORT 7001 to 7003:
#
#   cuff run orchard.yaml --agent NAME --listen PORT --peer 7001 --peer 7002 --peer 7003 \
#     --journal runs --driver-command 'sh orchard.sh'
#
# The figures are invented.
format: 1
name: Orchard
agents: {shed: base, picker1: rover, picker2: rover}
cycle: {period: 8h, awake: 8h}    # they never sleep

# The kilograms in a picker's bin. A simulated machine starts at this value,
# and follows the tasks' impacts, which are for each minute.
readings: {bin: 0}

tasks:
  check: {who: each-rover, command: self-test, duration: 2s}
  assign: {who: leader, command: assign-rows, duration: 2s, after: check}
  pick:
    who: each-rover
    command: pick-rows
    cleanup: stow-arm
    duration: 10s
    after: assign
    pre: {charge: {min: 30}, bin: {max: 1}}
    maintain: {bin: {max: 20}}
    impacts: {charge: -6, bin: 72}
  unload: {who: each-rover, command: empty-bin, duration: 2s, after: pick, impacts: {bin: -360}}
  tally: {who: leader, command: write-tally, duration: 2s, after: [pick, unload], goal: true}
