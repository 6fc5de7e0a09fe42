#pragma once

/// \file
/// The whole public interface.

#include "lapwing/batch.hpp"
#include "lapwing/draws.hpp"
#include "lapwing/error.hpp"
#include "lapwing/expected.hpp"
#include "lapwing/graph.hpp"
#include "lapwing/learn.hpp"
#include "lapwing/leave_out.hpp"
#include "lapwing/map.hpp"
#include "lapwing/marginal.hpp"
#include "lapwing/model.hpp"
#include "lapwing/monitor.hpp"
#include "lapwing/moran.hpp"
#include "lapwing/neighbours.hpp"
#include "lapwing/options.hpp"
#include "lapwing/posterior.hpp"
#include "lapwing/ranks.hpp"
#include "lapwing/read.hpp"
#include "lapwing/result.hpp"
#include "lapwing/simulate.hpp"
#include "lapwing/store.hpp"
#include "lapwing/table.hpp"
#include "lapwing/value.hpp"
#include "lapwing/version.hpp"
#include "lapwing/write.hpp"
