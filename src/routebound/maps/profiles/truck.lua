-- A two-axle delivery truck: OSRM's car with a truck's size, weight, top speed and access rules.
api_version = 4

local truck = dofile(os.getenv("OSRM_PROFILES") .. "/car.lua")
local standard_setup = truck.setup

function truck.setup()
  local profile = standard_setup()
  profile.excludable = {}
  profile.vehicle_height = 3.8 -- metres
  profile.vehicle_width = 2.5
  profile.vehicle_length = 10
  profile.vehicle_weight = 18000 -- kilograms
  profile.vehicle_max_speed = 80 -- km/h
  profile.access_tags_hierarchy = Sequence { "hgv", "motor_vehicle", "vehicle", "access" }
  profile.restrictions = Sequence { "hgv", "motor_vehicle", "vehicle" }
  return profile
end

return truck
