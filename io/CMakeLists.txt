lapwing_room(io USES core LIBRARIES Eigen3::Eigen nlohmann_json::nlohmann_json)
