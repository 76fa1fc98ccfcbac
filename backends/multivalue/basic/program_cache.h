#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_CACHE_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_CACHE_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "backends/multivalue/basic/program.h"

namespace dsline::multivalue::basic {

// The programs that a gateway has compiled, each with the text that it was
// compiled from. Whoever takes one compares that text with the store's, so
// nothing need tell the cache of a change. Thread-safe.
class ProgramCache {
 public:
  struct Include {
    // As the directive names it.
    std::string file;
    std::string item;
    std::string body;
  };
  struct Entry {
    std::string body;
    Modes modes;
    std::vector<Include> includes;
    std::shared_ptr<const Program> program;
  };

  // Returns null if there is none.
  std::shared_ptr<const Entry> Find(const std::string& key) const;
  // Empties the cache first, if it is full.
  void Keep(const std::string& key, std::shared_ptr<const Entry> entry);

 private:
  mutable absl::Mutex mutex_;
  std::map<std::string, std::shared_ptr<const Entry>> entries_
      ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_PROGRAM_CACHE_H_
