#include "backends/multivalue/local/engine.h"

#include <set>

#include "backends/multivalue/formulas/binding.h"
#include "backends/multivalue/local/layout.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

class LocalItems final : public ItemCursor {
 public:
  LocalItems(store::Reader& reader, const std::string& prefix)
      : prefix_size_(prefix.size()), scan_(reader, prefix) {}

  absl::StatusOr<std::optional<RawItem>> Next() override {
    ASSIGN_OR_RETURN(const std::optional<store::Item> item, scan_.Next());
    if (!item) return std::nullopt;
    return RawItem{std::string(item->key.substr(prefix_size_)),
                   std::string(item->value)};
  }

 private:
  const size_t prefix_size_;
  store::PrefixScan scan_;
};

class LocalAccount final : public Account {
 public:
  LocalAccount(std::unique_ptr<store::Reader> snapshot, absl::string_view name,
               const stored::AccountRoot& root, const Charset& charset)
      : snapshot_(std::move(snapshot)),
        info_{std::string(name), root.mapped(), &charset} {
    for (const stored::AccountFile& file : root.files()) {
      info_.files.push_back({file.name()});
      spaces_.push_back(file.space());
    }
  }

  const AccountInfo& info() const override { return info_; }

  absl::StatusOr<File> Describe(size_t index) override {
    ASSIGN_OR_RETURN(
        Dictionary dictionary,
        ReadDictionary(*snapshot_, spaces_[index], *info_.charset));
    ASSIGN_OR_RETURN(const auto map, ReadFileMap(*snapshot_, spaces_[index]));
    File file{.name = info_.files[index].name(),
              .mapped = map.has_value(),
              .fields = std::move(dictionary.fields)};
    if (!map) return file;
    const std::set<std::string> mapped(map->fields().begin(),
                                       map->fields().end());
    for (Field& field : file.fields) field.mapped = mapped.contains(field.id);
    for (const stored::VirtualTable& table : map->virtual_tables()) {
      file.virtual_tables.push_back(
          {table.name(),
           table.subvalues(),
           {table.fields().begin(), table.fields().end()}});
    }
    return file;
  }

  absl::StatusOr<std::optional<std::string>> Read(
      size_t file, absl::string_view id) override {
    ASSIGN_OR_RETURN(const auto body,
                     snapshot_->Get(ItemKey(spaces_[file], Level::kData, id)));
    if (!body) return std::nullopt;
    return std::string(*body);
  }

  absl::StatusOr<std::unique_ptr<ItemCursor>> Select(size_t file) override {
    return std::make_unique<LocalItems>(*snapshot_,
                                        ItemKey(spaces_[file], Level::kData));
  }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  AccountInfo info_;
  // For each file.
  std::vector<store::SpaceId> spaces_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Account>> LocalEngine::Open(
    absl::string_view account) {
  ASSIGN_OR_RETURN(auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(const auto root, ReadAccountRoot(*snapshot, account));
  ASSIGN_OR_RETURN(const Charset* charset, CharsetOf(root));
  return WithFormulas(std::make_unique<LocalAccount>(std::move(snapshot),
                                                     account, root, *charset));
}

}  // namespace dsline::multivalue
