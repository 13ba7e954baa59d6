# A six-and-a-half-hour spacewalk for two crew, an arm and the ground.
#
# The tasks and their lengths follow the summary timeline of US EVA 22 on the
# space station, with about a tenth either way. The steps are illustrations, not
# flight procedures. Try it with: cuff demo spacewalk --speed 60
name: Station spacewalk

agents:
  ev1: {kind: human, reaction: 30s}
  ev2: {kind: human, reaction: 30s}
  arm: {kind: arm}
  ground: {kind: human, reaction: 30s}

links:                                  # the ground loses the signal between satellites
  - {between: [ev1, ev2], delay: [0, 1s]}
  - {between: [ev1, arm], delay: [0, 2s]}
  - {between: [ev2, arm], delay: [0, 2s]}
  - {between: [arm, ground], delay: [1s, 5m]}

activities:
  - name: egress1
    title: Egress and set up
    agent: ev1
    duration: [22m, 28m]
    contingent: true
    steps:
      - warning: Hook your safety tether before you leave the airlock.
      - Open the thermal cover
      - Take the spare controller out with you
  - name: controller
    title: Swap the Ku-band controller
    agent: ev1
    duration: [63m, 77m]
    contingent: true
    after: [egress1, inhibit-antenna]
    steps:
      - caution: Keep clear of the dish and its gimbal.
      - Set up a foot restraint at the boom
      - Unbolt the failed unit and tether it
      - Bolt the spare in its place
      - Pack up and count your tools
  - name: bar-setup
    title: Prepare the starboard bar
    agent: ev1
    duration: [40m, 50m]
    contingent: true
    after: controller
    steps:
      - Ready the camera on the mast for removal
      - Take the tools to the grapple bars
  - name: starboard1
    title: Fit the starboard bar
    agent: ev1
    duration: [36m, 44m]
    contingent: true
    after: [bar-setup, mount]
    steps:
      - warning: Keep your hands out from between the bar and its mount.
      - Free the bar for ev2
      - Take off both pieces of launch hardware
      - Bolt the bar to the starboard radiator
  - name: cable
    title: Route the power cable
    agent: ev1
    duration: [27m, 33m]
    contingent: true
    after: starboard1
    steps:
      - caution: Do not kink the cable.
      - Pay the cable out along the handrails
      - Tie it down at each one
  - name: port1
    title: Fit the port bar
    agent: ev1
    duration: [36m, 44m]
    contingent: true
    after: [cable, camera]
    steps:
      - Free the second bar for ev2
      - Stow the camera and the cover bag
      - Bolt the bar to the port radiator
  - name: jumpers
    title: Fit the bypass jumpers
    agent: ev1
    duration: [54m, 66m]
    contingent: true
    after: [port1, inhibit-jumpers]
    steps:
      - warning: Touch no connector until the ground says that it is dead.
      - Fetch both jumpers
      - Mate the nadir jumper
      - Lay out the zenith jumper
  - name: cover1
    title: Cover the docking port
    agent: ev1
    duration: [31m, 39m]
    contingent: true
    after: jumpers
    steps:
      - Spread the cover with ev2
      - Cinch its straps
      - Close the bag
  - name: ingress1
    title: Clean up and ingress
    agent: ev1
    duration: [27m, 33m]
    contingent: true
    after: [cover1, cover2]
    steps:
      - Count tools and tethers
      - Follow ev2 into the airlock
      - caution: Check the seal for debris.
      - Close and lock the hatch

  - name: egress2
    title: Egress and set up
    agent: ev2
    duration: [22m, 28m]
    contingent: true
    steps:
      - warning: Hook your safety tether before you leave the airlock.
      - Pass the bags out to ev1
      - Check ev1's tethers
  - name: samples
    title: Retrieve the experiments
    agent: ev2
    duration: [63m, 77m]
    contingent: true
    after: [egress2, inhibit-samples]
    steps:
      - caution: Do not touch the exposed samples.
      - Photograph the trays where they are
      - Close and release both carriers
      - Stow them in the airlock
  - name: mount
    title: Get on the arm
    agent: ev2
    duration: [40m, 50m]
    contingent: true
    after: [samples, reach]
    steps:
      - Fit a foot restraint to the arm
      - Tether to the arm and lock your heels in
  - name: starboard2
    title: Fit the starboard bar
    agent: ev2
    duration: [36m, 44m]
    contingent: true
    after: [mount, bar-setup]
    steps:
      - caution: The bar is massive. Start and stop it slowly.
      - Take the bar from ev1
      - Hold it on the radiator while ev1 bolts it
  - name: camera
    title: Remove the mast camera
    agent: ev2
    duration: [13m, 17m]
    contingent: true
    after: to-mast
    steps:
      - Tether the camera
      - Release its bolt and slide it out
  - name: port2
    title: Fit the port bar
    agent: ev2
    duration: [36m, 44m]
    contingent: true
    after: [camera, cable]
    steps:
      - Hand the camera to ev1 and take the bar
      - Hold it on the radiator while ev1 bolts it
  - name: dismount
    title: Get off the arm
    agent: ev2
    duration: [36m, 44m]
    contingent: true
    after: to-truss
    steps:
      - warning: Tether to the truss before you unhook from the arm.
      - Take the foot restraint off and stow it
  - name: cover2
    title: Cover the docking port
    agent: ev2
    duration: [36m, 44m]
    contingent: true
    after: dismount
    steps:
      - Open the bag
      - Spread the cover with ev1
      - Fold the bag for the way back
  - name: ingress2
    title: Clean up and ingress
    agent: ev2
    duration: [27m, 33m]
    contingent: true
    after: [cover2, cover1]
    steps:
      - Count tools and tethers
      - Enter the airlock and connect your umbilical

  - name: reach
    title: Move to the pick-up point
    agent: arm
    duration: [27m, 33m]
    contingent: true
    after: egress2
  - name: to-mast
    title: Carry ev2 to the mast
    agent: arm
    duration: [13m, 17m]
    contingent: true
    after: [starboard1, starboard2]
  - name: to-truss
    title: Carry ev2 to the truss
    agent: arm
    duration: [13m, 17m]
    contingent: true
    after: [port1, port2]
  - name: park
    title: Park
    agent: arm
    duration: [13m, 17m]
    contingent: true
    after: dismount

  - name: inhibit-antenna
    title: Make the antenna safe
    agent: ground
    duration: [7m, 9m]
    contingent: true
    steps:
      - Switch the transmitter off and lock the gimbal
      - Tell ev1
  - name: inhibit-samples
    title: Make the experiments safe
    agent: ground
    duration: [7m, 9m]
    contingent: true
    after: inhibit-antenna
    steps:
      - Switch both carriers off
      - Tell ev2
  - name: inhibit-jumpers
    title: Power down for the jumpers
    agent: ground
    duration: [40m, 50m]
    contingent: true
    after: [inhibit-samples, starboard1]
    steps:
      - Move the loads to the other channel
      - Open the breakers and confirm zero current
      - Tell ev1

constraints:                            # the limiting consumable: each suit's CO2 scrubber
  - {from: start, to: "ingress1:end", max: 7h30m}
  - {from: start, to: "ingress2:end", max: 7h30m}
