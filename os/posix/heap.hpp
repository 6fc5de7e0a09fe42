#pragma once

namespace lapwing::os {

/// Asks for the start of the heap in huge pages, and keeps freed memory for reuse. A fit touches each page of fresh
/// memory about once, so page faults are otherwise a fifth of its time.
void prepare_heap();

}  // namespace lapwing::os
