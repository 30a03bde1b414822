// Spreads independent tasks over short-lived threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace rpca {

// The half-open range [begin, end).
struct Range {
  size_t begin = 0;
  size_t end = 0;
  size_t size() const { return end - begin; }
};

// How many of `allowed` threads repay their start-up on a job of `operations` multiply-adds.
inline size_t usefulThreads(size_t allowed, double operations) {
  constexpr double kOperationsPerThread = 2e6;
  return static_cast<size_t>(
      std::clamp(operations / kOperationsPerThread, 1.0, static_cast<double>(allowed)));
}

// Calls task(range, worker) on consecutive ranges of `grain` items, with worker < threads.
// The ranges do not depend on the thread count, so neither do the results. No thread outlives the
// call, so calls from several JavaScript workers share nothing.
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

  const size_t workers = std::min(threads, (count + grain - 1) / grain);
  std::vector<std::thread> helpers;
  helpers.reserve(workers);
  for (size_t worker = 1; worker < workers; ++worker) {
    try {
      helpers.emplace_back(work, worker);
    } catch (const std::system_error&) {
      break;  // The system has no more threads: those already running finish the job.
    }
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace rpca
