# A Mars rover's oversubscribed sol: 40 requests for one battery, one mast and one arm.
#
#   cuff schedule sol.yaml                 what fits, and what does not
#   cuff schedule sol.yaml -o plan.yaml    the result as a plan, for check and run
#
# The figures are invented, at about the scale of a real rover. Times count from
# the start of the plan, which is at 08:00 local time.
format: 1
name: Sol 214, abrade and drive
horizon: 24h39m35s
day: 24h39m35s
clock: "08:00:00"

battery: {capacity: 1900, initial: 1750, minimum: 640, source: 80}
peak_power: 540
data: {capacity: 2800, initial: 700}
sleep: {wakeup: 5m, shutdown: 10m, min_awake: 20m, min_sleep: 20m, awake_watts: 115}
capacities: {engines: 3}
levels:
  laser-temperature: {unit: C, initial: -10, floor: -10, max: 30, drift: -12}
states:
  arm: {initial: stowed, values: [stowed, out]}
  target: {initial: dusty, values: [dusty, abraded, clean]}
  site: {initial: outcrop, values: [outcrop, ridge]}
heaters:
  mast:
    preheat: [["07:00:00", 25m], ["10:00:00", 10m], ["12:00:00", 0], ["17:00:00", 20m], ["20:00:00", 45m]]
    preheat_watts: 60
    maintenance_watts: 15
  arm:
    preheat: [["07:00:00", 50m], ["11:00:00", 20m], ["18:00:00", 70m]]
    preheat_watts: 110
    maintenance_watts: 25
    operable: [["08:30:00", "18:00:00"]]
  wheels:
    preheat: [["07:00:00", 60m], ["12:00:00", 15m], ["18:00:00", 90m]]
    preheat_watts: 140
    maintenance_watts: 30
    operable: [["09:00:00", "17:00:00"]]

requests:
  # Talking to Earth comes first.
  - {name: uplink, title: Take the plan from Earth, priority: 1, duration: 25m, windows: [[30m, 30m]], watts: 45, claims: [antenna]}
  - {name: relay-pm, title: Afternoon relay, priority: 2, duration: 15m, windows: [[8h30m, 8h30m]], pass: relay, watts: 70, data: -900, claims: [antenna]}
  - {name: relay-night, title: Night relay, priority: 3, duration: 12m, windows: [[13h, 13h]], pass: relay, watts: 70, data: -500, claims: [antenna]}
  - {name: relay-am, title: Dawn relay, priority: 4, duration: 15m, windows: [[20h30m, 20h30m]], pass: relay, watts: 70, data: -800, claims: [antenna]}
  - {name: health, title: Check the rover's health, priority: 5, duration: 10m, windows: [[55m, 2h]], after: [uplink], watts: 10, data: 20, claims: [engines]}

  # Abrade the outcrop and study the patch.
  - {name: workspace, title: Image the workspace, priority: 6, duration: 12m, windows: [[1h, 3h]], after: [health], claims: [mast, engines], heaters: [mast], needs: {arm: stowed, site: outcrop}, watts: 25, data: 110}
  - {name: unstow, title: Unstow the arm, priority: 7, duration: 10m, windows: [[1h30m, 2h, 4h]], after: [workspace], claims: [arm, engines], heaters: [arm], needs_at_start: {arm: stowed}, sets: {arm: out}, watts: 70, peak_watts: 130}
  - name: abrade
    title: Abrade the target
    priority: 8
    duration: 35m
    windows: [[2h, 5h]]
    claims: [arm, engines]
    heaters: [arm]
    needs: {arm: out, site: outcrop}
    sets: {target: abraded}
    uhf: {avoid: any}
    watts: 150
    peak_watts: 300
    data: 40
    steps:
      - Place the bit and preload it
      - caution: Stop if the arm slips more than 2 mm
      - Grind to a depth of 8 mm
  - {name: blow-dust, title: Blow the dust off, priority: 9, duration: 8m, windows: [[2h, 5h]], claims: [arm, engines], heaters: [arm], needs: {arm: out}, needs_at_start: {target: abraded}, sets: {target: clean}, watts: 50}
  - {name: close-up, title: Close-up of the patch, priority: 10, duration: 20m, windows: [[2h, 5h]], claims: [arm, engines], heaters: [arm], needs: {arm: out, target: clean}, watts: 45, data: 260}
  - {name: x-ray, title: X-ray map of the patch, priority: 11, duration: 60m, windows: [[2h, 5h]], after: [close-up], claims: [arm, engines], heaters: [arm], needs: {arm: out, target: clean}, watts: 40, data: 120}
  - {name: stow, title: Stow the arm, priority: 12, duration: 10m, windows: [[3h, 6h]], after: [x-ray], claims: [arm, engines], heaters: [arm], needs_at_start: {arm: out}, sets: {arm: stowed}, watts: 70, peak_watts: 130}

  # Drive on, and look round in time for the afternoon relay.
  - {name: drive, title: Drive to the ridge, priority: 13, duration: 70m, windows: [[5h, 5h30m, 7h]], after: [stow], claims: [wheels, mast, {engines: 2}], heaters: [wheels], needs: {arm: stowed}, sets: {site: ridge}, uhf: {avoid: any}, watts: 170, peak_watts: 330, data: 150}
  - {name: hazcams, title: Image the ground ahead, priority: 14, duration: 6m, windows: [[6h, 8h15m]], needs: {site: ridge}, claims: [engines], watts: 15, data: 60}
  - {name: nav-pan, title: Panorama for tomorrow's drive, priority: 15, duration: 20m, windows: [[6h, 8h]], needs: {site: ridge}, claims: [mast, engines], heaters: [mast], watts: 25, data: 280}
  - {name: sun-find, title: Find the Sun for heading, priority: 16, duration: 5m, windows: [[6h, 8h]], after: [drive], claims: [mast], heaters: [mast], watts: 20, data: 10}

  # Remote science and weather.
  - {name: weather-am, title: Morning weather, priority: 17, duration: 60m, windows: [[0, 2h]], asleep: true, claims: [weather], watts: 12, data: 15}
  - {name: weather-pm, title: Afternoon weather, priority: 18, duration: 60m, windows: [[5h, 6h, 8h]], asleep: true, claims: [weather], watts: 12, data: 15}
  - {name: weather-night, title: Night weather, priority: 19, duration: 2h, windows: [[14h, 16h, 18h]], asleep: true, claims: [weather], watts: 12, data: 25}
  - {name: laser-patch, title: Laser raster of the patch, priority: 20, duration: 25m, windows: [[4h, 5h]], claims: [mast, engines], heaters: [mast], needs: {arm: stowed, target: clean, site: outcrop}, rates: {laser-temperature: 90}, watts: 65, data: 90}
  - {name: radar, title: Sound the ground while driving, priority: 21, duration: 60m, during: [drive], claims: [engines], watts: 10, data: 130}
  - {name: tau-am, title: Morning dust opacity, priority: 22, duration: 6m, windows: [[1h, 1h30m, 2h30m]], claims: [mast], heaters: [mast], watts: 20, data: 15}
  - {name: tau-pm, title: Afternoon dust opacity, priority: 23, duration: 6m, windows: [[7h, 7h30m, 8h]], claims: [mast], heaters: [mast], watts: 20, data: 15}
  - {name: mosaic, title: Colour mosaic of the outcrop, priority: 24, duration: 35m, windows: [[2h, 3h, 4h30m]], claims: [mast, engines], heaters: [mast], needs: {site: outcrop}, watts: 30, data: 330}
  - {name: listen, title: Record the abrasion's sound, priority: 25, duration: 5m, during: [abrade], watts: 5, data: 30}
  - {name: link-test, title: Measure the relay link, priority: 26, duration: 8m, uhf: {within: relay}, watts: 8, data: 5}
  - {name: dust-devils, title: Watch for dust devils, priority: 27, duration: 20m, windows: [[3h30m, 4h, 5h]], claims: [mast, engines], heaters: [mast], watts: 20, data: 60}
  - {name: clouds, title: Film the evening clouds, priority: 28, duration: 15m, windows: [[8h15m, 8h35m, 9h30m]], claims: [mast], heaters: [mast], uhf: {avoid: relay}, watts: 20, data: 70}
  - {name: tidy-files, title: Delete what Earth has, priority: 29, duration: 10m, windows: [[8h45m, 10h], [13h, 14h]], after: [relay-pm], watts: 5, data: -60}
  - {name: phobos, title: Image Phobos, priority: 30, duration: 10m, windows: [[12h30m, 13h10m, 14h]], claims: [mast], heaters: [mast], uhf: {avoid: relay}, watts: 20, data: 40}
  - {name: frost, title: Look for frost at dawn, priority: 31, duration: 10m, windows: [[20h, 20h45m, 22h]], claims: [mast], heaters: [mast], watts: 20, data: 40}

  # Wishes, if there is room.
  - {name: laser-vein, title: Laser raster of a vein, priority: 32, duration: 20m, windows: [[4h45m, 5h10m]], claims: [mast, engines], heaters: [mast], needs: {site: outcrop}, rates: {laser-temperature: 90}, watts: 65, data: 70}
  - {name: crater-rim, title: Long-range image of the rim, priority: 33, duration: 15m, windows: [[5h40m, 6h15m]], claims: [mast], heaters: [mast], watts: 25, data: 40}
  - {name: rim-stereo, title: Second eye on the rim, priority: 34, duration: 15m, windows: [[7h, 9h]], after: [crater-rim], claims: [mast], heaters: [mast], watts: 25, data: 40}
  - {name: full-pan, title: Full colour panorama, priority: 35, duration: 40m, windows: [[6h45m, 7h45m]], claims: [engines], needs: {site: ridge}, watts: 30, data: 700}
  - {name: selfie, title: Portrait with the arm camera, priority: 36, duration: 30m, windows: [[7h, 8h]], claims: [arm, engines], heaters: [arm], needs: {arm: out}, watts: 60, data: 30}
  - {name: oxygen, title: Make oxygen from the air, priority: 37, duration: 3h, windows: [[10h, 16h]], claims: [engines], watts: 210, peak_watts: 290, data: 20}
  - {name: wheel-check, title: Turn the wheels at dusk, priority: 38, duration: 10m, windows: [[11h, 12h]], claims: [wheels], heaters: [wheels], watts: 90}
  - {name: sky-spectrum, title: Spectrum of the sky, priority: 39, duration: 8m, windows: [[8h28m, 8h35m]], uhf: {avoid: any}, watts: 15, data: 10}
  - {name: memory-scrub, title: Scrub the flash memory, priority: 40, duration: 15m, windows: [[20h, 21h, 23h]], claims: [engines], watts: 10}
