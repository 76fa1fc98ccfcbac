#include "backends/multivalue/formulas/binding.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "backends/multivalue/basic/library.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/multivalue/formulas/formula.h"
#include "backends/multivalue/formulas/itype.h"
#include "backends/multivalue/tables/tables.h"

namespace dsline::multivalue {
namespace {

// Of computed fields that use one another.
constexpr size_t kLongestChain = 16;

// The index of a file, and that of a field or attribute in it.
using Place = std::pair<size_t, size_t>;

// Compiles the fields of one account, each once.
class Binder {
 public:
  explicit Binder(Account& account) : account_(account) {}

  absl::StatusOr<File> Describe(size_t index) {
    ASSIGN_OR_RETURN(const File* stored, Stored(index));
    File file = *stored;
    for (size_t at = 0; at < file.fields.size(); ++at) {
      Field& field = file.fields[at];
      if (!field.computed) continue;
      const auto compiled =
          Trace(index, Typed(field.type, Compile({index, at})));
      if (compiled.ok()) {
        field.formula = *compiled;
      } else if (absl::IsInvalidArgument(compiled.status())) {
        field.problem = std::string(compiled.status().message());
        field.mapped = false;
      } else {
        return compiled.status();
      }
    }
    return file;
  }

 private:
  class FileScope final : public Scope {
   public:
    FileScope(Binder& binder, size_t file) : binder_(binder), file_(file) {}

    std::optional<Dialect> dialect() const override {
      return binder_.account_.info().dialect;
    }
    const std::string& file_name() const override {
      return binder_.files_.at(file_).name;
    }

    Compiled FieldNamed(absl::string_view name) override {
      const File& file = binder_.files_.at(file_);
      const auto index = FindByName(file.fields, name, "field");
      if (!index.ok()) {
        ASSIGN_OR_RETURN(const std::optional<int> attribute,
                         binder_.AttributeInVoc(name));
        if (attribute) return Attribute(*attribute);
        return InvalidArgument(file.name, " has no field ", Quote(name));
      }
      const Field& field = file.fields[*index];
      if (!field.computed) return Attribute(field.attribute);
      ASSIGN_OR_RETURN(auto inner,
                       At(field.name(), binder_.Compile({file_, *index})));
      return Combine({.kind = Expression::kField,
                      .index = *index,
                      .operands = {inner},
                      .reused = inner->reused});
    }

    Compiled Translation(absl::string_view name, Expression::Pointer keys,
                         absl::string_view field, bool keeps_key,
                         Finish finish) override {
      const absl::StatusOr<size_t> index = binder_.FindFile(name);
      RETURN_IF_ERROR(index.status());
      ASSIGN_OR_RETURN(const File* file, binder_.Stored(*index));
      if (!file->mapped)
        return InvalidArgument("file ", Quote(name), " is not mapped");
      const std::optional<int> number = ParseCount(field);
      ASSIGN_OR_RETURN(auto value,
                       number ? Attribute(*number)
                       : field == "-1"
                           ? Combine({.kind = Expression::kRecord})
                           : FileScope(binder_, *index).FieldNamed(field));
      ASSIGN_OR_RETURN(value, finish(value));
      return Combine({.kind = Expression::kTranslation,
                      .index = *index,
                      .operands = {std::move(keys), value},
                      .keeps_key = keeps_key});
    }

    Compiled Subroutine(std::vector<Expression::Pointer> operands) override {
      const Expression& name = *operands[0];
      basic::RoutineLibrary* library = binder_.account_.routines();
      if (library == nullptr)
        return InvalidArgument("it calls the BASIC subroutine ",
                               Quote(name.text));
      if (name.kind == Expression::kConstant) {
        const absl::StatusOr<const basic::Routine*> routine =
            library->Find(name.text);
        if (absl::IsNotFound(routine.status()))
          return InvalidArgument(routine.status().message());
        RETURN_IF_ERROR(routine.status());
        const basic::Program* program = (*routine)->program.get();
        if (program == nullptr || program->parameters.size() != operands.size())
          return InvalidArgument(Quote(name.text), " is no BASIC routine with ",
                                 operands.size(), " arguments");
      }
      return Combine({.kind = Expression::kInvocation,
                      .text = file_name(),
                      .operands = std::move(operands)});
    }

   private:
    Binder& binder_;
    const size_t file_;
  };

  // Numbers are whole in their stored form; the conversion places the point.
  static Compiled Typed(const ValueType& type, Compiled compiled) {
    const bool number = type.type == v1::COLUMN_TYPE_INTEGER ||
                        type.type == v1::COLUMN_TYPE_DECIMAL;
    if (!compiled.ok() || !number || type.trusts_point) return compiled;
    return Call("whole", {*compiled}, true);
  }

  // Empty if the account has no VOC, or that has no such item.
  absl::StatusOr<std::string> ReadVoc(absl::string_view id) {
    const auto voc = FindByName(account_.info().files, "VOC", "file");
    if (!voc.ok() || !CheckId(id).ok()) return "";
    ASSIGN_OR_RETURN(const auto body, account_.Read({*voc}, id));
    return body.value_or("");
  }

  // A VOC defines fields for every file, such as F1.
  absl::StatusOr<std::optional<int>> AttributeInVoc(absl::string_view name) {
    ASSIGN_OR_RETURN(std::string body, ReadVoc(name));
    if (VocEntry::Parse(body).kind != VocEntry::kOther) return std::nullopt;
    const std::vector<Field> fields =
        ParseDictionary({{"F", std::move(body)}}, Charset::Utf8()).fields;
    if (fields.size() < 2 || fields[1].computed) return std::nullopt;
    return fields[1].attribute;
  }

  // By its own name, or by that of a pointer to it in the same account.
  absl::StatusOr<size_t> FindFile(absl::string_view name) {
    const auto& files = account_.info().files;
    absl::StatusOr<size_t> index = FindByName(files, name, "file");
    if (index.ok()) return index;
    ASSIGN_OR_RETURN(const std::string body, ReadVoc(name));
    const VocEntry entry = VocEntry::Parse(body);
    const bool own_account =
        entry.account.empty() || entry.account == account_.info().name;
    if (own_account && !entry.leaves_the_machine) {
      const auto target = FindByName(
          files, entry.has_paths ? entry.data_path : entry.file, "file");
      if (target.ok()) return *target;
    }
    return InvalidArgument(index.status().message());
  }

  absl::StatusOr<const File*> Stored(size_t index) {
    if (!files_.contains(index)) {
      ASSIGN_OR_RETURN(File file, account_.Describe(index));
      files_.emplace(index, std::move(file));
    }
    return &files_.at(index);
  }

  Compiled Compile(const Place& place) {
    if (compiled_.contains(place)) return compiled_.at(place);
    if (under_way_.contains(place))
      return InvalidArgument("it depends on itself");
    if (under_way_.size() == kLongestChain)
      return InvalidArgument(
          "it depends on too long a chain of computed fields");
    under_way_.insert(place);
    const Recipe& recipe = files_.at(place.first).fields[place.second].recipe;
    FileScope scope(*this, place.first);
    Compiled result = recipe.correlatives ? CompileCorrelatives(recipe, scope)
                                          : CompileIType(recipe.text, scope);
    under_way_.erase(place);
    // A failure can be due to the chain that led here, so it is not kept.
    if (result.ok()) compiled_.emplace(place, *result);
    return result;
  }

  struct Reads {
    std::set<Place> attributes;
    std::set<Place> computed_fields;
    bool whole_record = false;
    // Each call of a routine, with the file of the item that it is made for.
    std::vector<std::pair<size_t, const Expression*>> invocations;
  };

  static void Collect(size_t file, const Expression& node, Reads& reads) {
    if (node.kind == Expression::kTranslation) {
      // Finding an item shows that its id exists.
      reads.attributes.emplace(node.index, 0);
      Collect(file, *node.operands[0], reads);
      return Collect(node.index, *node.operands[1], reads);
    }
    if (node.kind == Expression::kAttribute)
      reads.attributes.emplace(file, node.index);
    if (node.kind == Expression::kField)
      reads.computed_fields.emplace(file, node.index);
    if (node.kind == Expression::kRecord) reads.whole_record = true;
    if (node.kind == Expression::kInvocation)
      reads.invocations.emplace_back(file, &node);
    for (const auto& operand : node.operands) Collect(file, *operand, reads);
  }

  absl::Status AddWholeFile(size_t index, Formula& formula) {
    std::shared_ptr<const File>& whole = whole_files_[index];
    if (whole == nullptr) {
      ASSIGN_OR_RETURN(const File* stored, Stored(index));
      File file = *stored;
      for (Field& field : file.fields) {
        if (field.computed)
          field.problem = "the routine does not name it in constant text";
      }
      whole = std::make_shared<File>(std::move(file));
    }
    if (whole->mapped && whole->problem.empty())
      formula.whole_files[index] = whole;
    return absl::OkStatus();
  }

  // Adds the files that a routine can read, when it is called for an item of
  // the file `home`.
  absl::Status TraceRoutine(size_t home, const Expression& name,
                            Formula& formula) {
    formula.calls_routines = true;
    basic::Footprint footprint{.queries = true, .unbounded = true};
    if (name.kind == Expression::kConstant) {
      ASSIGN_OR_RETURN(footprint, account_.routines()->FootprintOf(name.text));
    }
    if (footprint.uses_item) RETURN_IF_ERROR(AddWholeFile(home, formula));
    const auto& files = account_.info().files;
    for (const std::string& file : footprint.files) {
      const absl::StatusOr<size_t> index = FindByName(files, file, "file");
      if (index.ok()) RETURN_IF_ERROR(AddWholeFile(*index, formula));
      if (!index.ok() || !formula.whole_files.contains(*index))
        return InvalidArgument(Quote(name.text), " reads ", Quote(file),
                               ", which is no mapped file");
      for (const Field& field : files_.at(*index).fields)
        formula.queries_any_field |=
            field.computed &&
            footprint.query_words.contains(absl::AsciiStrToUpper(field.name()));
    }
    formula.queries_any_field |= footprint.unbounded && footprint.queries;
    if (!footprint.unbounded && !formula.queries_any_field)
      return absl::OkStatus();
    for (size_t index = 0; index < files.size(); ++index)
      RETURN_IF_ERROR(AddWholeFile(index, formula));
    return absl::OkStatus();
  }

  absl::StatusOr<std::shared_ptr<const Formula>> Trace(
      size_t home, const Compiled& compiled) {
    RETURN_IF_ERROR(compiled.status());
    Reads reads;
    Collect(home, **compiled, reads);
    const auto traced = std::make_shared<Formula>(*compiled);
    Formula& formula = *traced;
    formula.reads_unmapped = reads.whole_record;
    for (const auto& [file, invocation] : reads.invocations)
      RETURN_IF_ERROR(TraceRoutine(file, *invocation->operands[0], formula));
    for (const Place& place : reads.attributes) {
      const File& file = files_.at(place.first);
      const auto field = std::find_if(
          file.fields.begin(), file.fields.end(), [&](const Field& each) {
            return each.mapped && !each.computed &&
                   static_cast<size_t>(each.attribute) == place.second;
          });
      if (field == file.fields.end()) {
        formula.reads_unmapped = true;
      } else {
        formula.sources.push_back(DescribeField(file, *field));
      }
    }
    for (const Place& place : reads.computed_fields) {
      const File& file = files_.at(place.first);
      const Field& field = file.fields[place.second];
      if (!field.mapped) formula.reads_unmapped = true;
      formula.sources.push_back(DescribeField(file, field));
    }
    return traced;
  }

  Account& account_;
  std::map<size_t, File> files_;
  std::map<size_t, std::shared_ptr<const File>> whole_files_;
  std::map<Place, Expression::Pointer> compiled_;
  std::set<Place> under_way_;
};

class ComputingAccount final : public AccountWrapper {
 public:
  using AccountWrapper::AccountWrapper;

  absl::StatusOr<File> Describe(size_t file) override {
    return binder_.Describe(file);
  }

 private:
  Binder binder_{*inner_};
};

}  // namespace

std::unique_ptr<Account> WithFormulas(std::unique_ptr<Account> account) {
  return std::make_unique<ComputingAccount>(std::move(account));
}

}  // namespace dsline::multivalue
