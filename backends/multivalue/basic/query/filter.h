#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_FILTER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_FILTER_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/basic/query/query.h"
#include "backends/multivalue/basic/runtime/machine.h"

namespace dsline::multivalue::basic {

// The fields of the file that a query reads.
class QueryFields {
 public:
  QueryFields(Machine& machine, const OpenFiles::Target& target)
      : machine_(machine), target_(target) {}

  Machine& machine() const { return machine_; }
  const OpenFiles::Target& target() const { return target_; }

  // Fails with NOT_FOUND, also for a field that the caller may not read.
  absl::StatusOr<const Field*> Find(absl::string_view name) const;
  // The view is of `item` or of `buffer`. Fails if the field cannot be
  // computed.
  absl::StatusOr<absl::string_view> Read(const Field& field,
                                         const RawItem& item,
                                         std::string& buffer) const;

 private:
  Machine& machine_;
  const OpenFiles::Target& target_;
};

// A query's WITH clauses, with their fields found and their values converted.
class Filter {
 public:
  // `fields` and `condition` must outlive the filter.
  static absl::StatusOr<Filter> Make(const QueryFields& fields,
                                     const Query::Condition& condition);

  absl::StatusOr<bool> Passes(const RawItem& item) const;
  // Returns, in order, the ids of at least all the items that pass, if an index
  // can tell.
  absl::StatusOr<std::optional<std::vector<std::string>>> FindCandidates()
      const;

 private:
  // A value in its stored form, or else another field.
  struct Operand {
    std::string text;
    const Field* field = nullptr;
    // Pick's [ and ], by which a value matches the end or the start of a text.
    bool any_start = false;
    bool any_end = false;
  };

  Filter(const QueryFields& fields, const Query::Condition& condition)
      : fields_(&fields), condition_(&condition) {}

  bool is_pick() const;
  static bool IsOr(const Filter& part);
  absl::StatusOr<Operand> Convert(const Query::Word& word) const;
  int Compare(absl::string_view value, absl::string_view operand) const;
  bool Accepts(absl::string_view value, const Operand& operand,
               absl::string_view text) const;
  absl::StatusOr<bool> ValuePasses(absl::string_view value,
                                   const RawItem& item) const;
  absl::StatusOr<bool> GroupPasses(const RawItem& item) const;
  // The searches of `index` that between them find what passes for `operand`.
  std::optional<std::vector<IndexSearch>> SearchesFor(
      uint32_t index, const Operand& operand) const;

  const QueryFields* fields_;
  const Query::Condition* condition_;
  const Field* field_ = nullptr;
  std::vector<Operand> operands_;
  std::vector<Filter> parts_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_FILTER_H_
