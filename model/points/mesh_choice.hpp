#pragma once

namespace lapwing::model {

/// Which meshes the matern() terms of a model are built on.
struct MeshChoice {
  int coarsening = 0;       ///< An automatic mesh has sides 2 to this power times those of the finest that is allowed.
  bool keeps_given = true;  ///< Otherwise a mesh of the user's is passed over.
};

}  // namespace lapwing::model
