// Spreads independent tasks over threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>

namespace rpca {

// The half-open range [begin, end).
struct Range {
  size_t begin = 0;
  size_t end = 0;
  size_t size() const { return end - begin; }
};

// How many of `allowed` threads repay their waking on a job of `operations` multiply-adds.
inline size_t usefulThreads(size_t allowed, double operations) {
  constexpr double kOperationsPerThread = 2e5;
  return static_cast<size_t>(
      std::clamp(operations / kOperationsPerThread, 1.0, static_cast<double>(allowed)));
}

using Work = std::function<void(size_t worker)>;

// Calls work(0) here, and work(worker) on up to workers − 1 other threads. It must not throw.
void shareWork(size_t workers, const Work& work);

// Calls task(range, worker) on consecutive ranges of `grain` items, with worker < threads.
// The ranges do not depend on the thread count, so neither do the results.
template <typename Task>
void parallelFor(size_t count, size_t grain, size_t threads, const Task& task) {
  std::atomic<size_t> next{0};
  std::exception_ptr failure;
  std::mutex failureLock;
  const auto work = [&](size_t worker) {
    try {
      for (size_t begin = next.fetch_add(grain); begin < count; begin = next.fetch_add(grain)) {
        task(Range{begin, std::min(count, begin + grain)}, worker);
      }
    } catch (...) {
      const std::lock_guard<std::mutex> guard(failureLock);
      failure = std::current_exception();
    }
  };

  shareWork(std::min(threads, (count + grain - 1) / grain), work);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace rpca
