#include "backends/image/local/storage/secondary_indexes.h"

#include "backends/image/local/storage/set_reader.h"
#include "backends/image/tables/predicates.h"
#include "store/locks/locks.h"

namespace dsline::image {
namespace {

absl::StatusOr<store::LockHandle> LockIndexes(store::Store& store,
                                              const std::string& database) {
  return store::TryLock(
      store.locks(), {"indexes of " + database}, [&](const store::Lock&) {
        return Aborted(
            "another index of ", database,
            " is being created or dropped; try again when that is done");
      });
}

// With nullopt for `complete`, writers stop keeping the index.
absl::Status MarkInCounters(store::Writer& writer, const Root& root,
                            const stored::ImageIndex& index,
                            std::optional<bool> complete) {
  const SetReader reader(root, index.set(), writer);
  ASSIGN_OR_RETURN(Counters counters, reader.ReadCounters());
  counters.indexes.erase(index.field());
  if (complete) counters.indexes[index.field()] = *complete;
  return writer.Put(reader.layout().CountersKey(), counters.Encode());
}

// Puts `index` in the place of the one of its name, or without `keep` only
// removes that.
absl::Status ListInRoot(Roots& roots, const std::string& database,
                        const stored::ImageIndex& index, bool keep) {
  return roots.Change(
      database, [&](const Root& before, stored::ImageRoot& after) {
        after.clear_indexes();
        for (const stored::ImageIndex& other : before.record.indexes()) {
          if (other.name() != index.name()) *after.add_indexes() = other;
        }
        if (keep) *after.add_indexes() = index;
        return absl::OkStatus();
      });
}

absl::StatusOr<stored::ImageIndex> DescribeIndex(
    const Root& root, const IndexDefinition& definition) {
  RETURN_IF_ERROR(CheckIndexName(definition.name));
  if (const stored::ImageIndex* other =
          FindSecondaryIndex(root.record, definition.name)) {
    if (other->ready())
      return AlreadyExists(root.name, " has an index ", Quote(definition.name));
    return FailedPrecondition("the index ", Quote(definition.name),
                              " was left unfinished; DROP it first");
  }
  const Schema& schema = *root.schema;
  const std::optional<int> set_index = schema.FindSet(definition.table);
  if (!set_index) return NotFound("there is no set ", Quote(definition.table));
  const Set& set = schema.sets()[*set_index];
  const std::optional<int> field = schema.FindField(set, definition.column);
  if (!field || !HasOrderedKeys(schema.ItemOf(set, *field)))
    return FailedPrecondition(
        "an index needs a whole item of its declared type that is neither "
        "compound nor real");
  if (set.is_detail() ? set.PathOf(*field).has_value()
                      : *field == set.key_field)
    return FailedPrecondition(
        definition.column,
        " is a key or a search item, by which entries are found already");
  for (const stored::ImageIndex& other : root.record.indexes()) {
    if (other.set() == *set_index && other.field() == *field)
      return FailedPrecondition(definition.column, " has the index ",
                                Quote(other.name()));
  }
  stored::ImageIndex index;
  index.set_name(definition.name);
  index.set_set(*set_index);
  index.set_field(*field);
  return index;
}

// Writers keep the index from the first transaction on, so each entry need be
// seen only once.
absl::Status FillIndex(store::Store& store, const Root& root,
                       const stored::ImageIndex& index,
                       const Deadline& deadline) {
  constexpr size_t kEntriesAtOnce = 20'000;
  const SetLayout layout(root, index.set());
  const OrderedIndex target = layout.SecondaryIndex(index.field());
  int32_t reached = 0;
  for (bool more = true; more;) {
    RETURN_IF_ERROR(deadline.Check());
    RETURN_IF_ERROR(store.Update([&](store::Writer& writer) -> absl::Status {
      std::map<std::string, int32_t> keys;
      RETURN_IF_ERROR(
          SetReader(root, index.set(), writer)
              .ForEachBeyond(
                  reached, Direction::kForward,
                  [&](int32_t number, absl::string_view entry) {
                    keys[layout.IndexKey(index.field(), number, entry)] =
                        reached = number;
                    return keys.size() < kEntriesAtOnce;
                  }));
      for (const auto& [key, number] : keys)
        RETURN_IF_ERROR(target.Put(writer, key, number));
      more = keys.size() == kEntriesAtOnce;
      return MarkInCounters(writer, root, index, !more);
    }));
  }
  return absl::OkStatus();
}

absl::Status RemoveIndex(store::Store& store, Roots& roots, const Root& root,
                         stored::ImageIndex index) {
  index.set_ready(false);
  RETURN_IF_ERROR(ListInRoot(roots, root.name, index, /*keep=*/true));
  RETURN_IF_ERROR(store.Update([&](store::Writer& writer) {
    return MarkInCounters(writer, root, index, std::nullopt);
  }));
  RETURN_IF_ERROR(store::DeleteUnder(
      store, SetLayout(root, index.set()).IndexPrefix(index.field())));
  return ListInRoot(roots, root.name, index, /*keep=*/false);
}

}  // namespace

const stored::ImageIndex* FindSecondaryIndex(const stored::ImageRoot& root,
                                             absl::string_view name) {
  for (const stored::ImageIndex& index : root.indexes()) {
    if (absl::EqualsIgnoreCase(index.name(), name)) return &index;
  }
  return nullptr;
}

absl::Status CreateSecondaryIndex(store::Store& store, Roots& roots,
                                  const std::string& database,
                                  const IndexDefinition& definition,
                                  const Deadline& deadline) {
  ASSIGN_OR_RETURN(const store::LockHandle lock, LockIndexes(store, database));
  ASSIGN_OR_RETURN(const auto root, roots.Read(database));
  ASSIGN_OR_RETURN(stored::ImageIndex index, DescribeIndex(*root, definition));
  RETURN_IF_ERROR(ListInRoot(roots, database, index, /*keep=*/true));
  if (absl::Status filled = FillIndex(store, *root, index, deadline);
      !filled.ok()) {
    RemoveIndex(store, roots, *root, index).IgnoreError();
    return filled;
  }
  index.set_ready(true);
  return ListInRoot(roots, database, index, /*keep=*/true);
}

absl::Status DropSecondaryIndex(store::Store& store, Roots& roots,
                                const std::string& database,
                                const std::string& name) {
  ASSIGN_OR_RETURN(const store::LockHandle lock, LockIndexes(store, database));
  ASSIGN_OR_RETURN(const auto root, roots.Read(database));
  const stored::ImageIndex* index = FindSecondaryIndex(root->record, name);
  if (index == nullptr) return NotFound("there is no index ", Quote(name));
  return RemoveIndex(store, roots, *root, *index);
}

absl::Status StartEmptyIndexes(store::Writer& writer, const Root& root) {
  for (const stored::ImageIndex& index : root.record.indexes())
    RETURN_IF_ERROR(MarkInCounters(writer, root, index, index.ready()));
  return absl::OkStatus();
}

}  // namespace dsline::image
