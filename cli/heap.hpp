#pragma once

namespace lapwing::cli {

/// Asks for the start of the heap in huge pages, and keeps freed memory for reuse. A fit touches each page of fresh
/// memory about once, so page faults are otherwise a fifth of its time. The library leaves such choices to its host.
void prepare_heap();

}  // namespace lapwing::cli
