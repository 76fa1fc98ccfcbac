#ifndef DSLINE_GATEWAY_GUARD_FILE_VIEWS_H_
#define DSLINE_GATEWAY_GUARD_FILE_VIEWS_H_

#include <map>
#include <memory>
#include <string>

#include "backends/multivalue/account.h"
#include "common/lru_cache.h"
#include "gateway/guard/guard.h"

namespace dsline {

// The rights on a MultiValue table as a whole, under its own name or its
// file's.
auth::Rights RightsOnTable(const Guard& guard, const multivalue::File& file,
                           const std::string& table);

// What one user may do with the attributes of one file.
struct FileRights {
  FileRights(const Guard& guard, const multivalue::File& file);

  auth::Rights On(size_t attribute) const;
  bool Reads(size_t attribute) const {
    return (On(attribute) & auth::kRead) != 0;
  }
  bool reads_all() const { return (others & auth::kRead) != 0; }

  // Empties the attributes that the user may not read.
  std::string Narrow(std::string body) const;

  std::string name;
  bool directs;
  auth::Rights on_file;
  // By attribute, where 0 is the id.
  std::map<int, auth::Rights> described;
  auth::Rights others = 0;
  auth::Rights any = 0;
};

// Whether the user may read everything that `formula` reads.
bool MayCompute(const Guard& guard, const multivalue::Formula& formula);

// What users see of files. Working that out takes as long as the dictionary is,
// so it is kept until the description or the access list changes. Thread-safe.
class FileViews {
 public:
  struct View {
    // With only the mapped fields that the user may read.
    std::shared_ptr<const multivalue::File> file;
    std::shared_ptr<const FileRights> rights;
  };

  View Of(const Guard& guard,
          const std::shared_ptr<const multivalue::File>& whole);

 private:
  struct Entry {
    std::weak_ptr<const multivalue::File> whole;
    uint64_t access_version;
    // Its file is null if nothing is withheld.
    View view;
  };

  LruCache<Entry> entries_{size_t{32} << 20};
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_FILE_VIEWS_H_
