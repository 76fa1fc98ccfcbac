#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "backends/multivalue/account.h"
#include "backends/multivalue/data/layout.h"
#include "dsline/v1/vantage_service.pb.h"

namespace dsline::multivalue {

// Changes the mapping of one account, as Vantage's commands 71 to 74 do, within
// one transaction of the store. A failure that the command reports with return
// code 0 is a NOT_FOUND, ALREADY_EXISTS or FAILED_PRECONDITION error here.
// Describe the files before starting the transaction, which must not wait for a
// live account's server.
class MapEditor {
 public:
  static absl::StatusOr<MapEditor> Read(store::Writer& writer,
                                        const std::string& account);

  void MapAccount(bool map);
  absl::Status MapFile(const File& file, bool all_fields);
  void UnmapFile(const std::string& name) { mappings_.erase(name); }
  absl::Status MapVirtualTable(const File& base,
                               const v1::VirtualTableDefinition& definition);
  void UnmapVirtualTable(absl::string_view name);
  // `table` is the name of the file, or of one of its virtual tables.
  absl::Status MapField(const File& file, absl::string_view table,
                        const v1::FieldSetting& setting);
  absl::Status UnmapField(const File& file, absl::string_view name);

  // Stores the changes and returns any warnings. Call once, after all edits.
  absl::StatusOr<std::vector<std::string>> Write();

 private:
  MapEditor(store::Writer& writer, std::string account)
      : writer_(writer), account_(std::move(account)) {}

  absl::StatusOr<v1::FileMapping*> MappingOf(const File& file);
  std::set<std::string> TableNames() const;
  absl::StatusOr<v1::VirtualTableMapping*> ProvideTable(
      v1::FileMapping& mapping, const std::string& name, bool subvalues);

  store::Writer& writer_;
  std::string account_;
  stored::AccountRoot root_;
  // The mapping of each mapped file, by file name.
  std::map<std::string, v1::FileMapping> mappings_;
  std::vector<std::string> warnings_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAP_EDITOR_H_
