#include "backends/image/schema/printer.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "backends/image/schema/sizes.h"

namespace dsline::image {
namespace {

// Breaks a statement after commas, so that DBSCHEMA would read all of it.
std::string Wrap(std::string statement) {
  constexpr size_t kLastColumn = 72;
  std::string lines;
  while (statement.size() > kLastColumn) {
    const size_t cut = statement.rfind(',', kLastColumn - 1) + 1;
    absl::StrAppend(&lines, statement.substr(0, cut), "\n");
    statement = std::string(10, ' ') + statement.substr(cut);
  }
  return lines + statement + "\n";
}

template <typename Definition>
std::string ClassListsText(const Definition& definition) {
  if (!definition.has_classes()) return "";
  return absl::StrCat(" (", absl::StrJoin(definition.classes().read(), ","),
                      "/", absl::StrJoin(definition.classes().write(), ","),
                      ")");
}

absl::string_view KindName(const Set& set) {
  return set.is_detail()      ? "DETAIL"
         : set.is_automatic() ? "AUTOMATIC"
                              : "MANUAL";
}

std::string FieldText(const Schema& schema, const Set& set, int field) {
  const std::string& name = schema.ItemOf(set, field).name;
  if (!set.is_detail() && field == set.key_field) {
    return absl::StrCat(name, " (", set.details.size(), ")");
  }
  const std::optional<int> index = set.PathOf(field);
  if (!index) return name;
  const Path& path = set.paths[*index];
  return absl::StrCat(
      name, " (", index == set.primary_path ? "!" : "",
      schema.sets()[path.master].name,
      path.sort_field ? " (" + schema.ItemOf(set, *path.sort_field).name + ")"
                      : "",
      ")");
}

std::string SetText(const Schema& schema, const Set& set,
                    const v1::ImageSet& definition) {
  std::string text = Wrap(absl::StrCat(
      "NAME:     ", set.name, ", ", KindName(set),
      set.indexed ? "/INDEXED" : "", ClassListsText(definition),
      definition.device().empty() ? "" : ", ", definition.device(), ";"));
  const int last = static_cast<int>(set.fields.size()) - 1;
  for (int field = 0; field <= last; ++field) {
    absl::StrAppend(&text, field == 0 ? "ENTRY:    " : "          ",
                    FieldText(schema, set, field),
                    field == last ? ";\n" : ",\n");
  }
  const v1::ImageCapacity& capacity = set.capacity;
  absl::StrAppend(&text, "CAPACITY: ", capacity.maximum(), " (",
                  capacity.blocking_factor(), ")");
  if (capacity.increment() != 0) {
    // Rounding to whole blocks can have taken it past what a schema may say.
    absl::StrAppend(&text, ", ", capacity.initial(), ", ",
                    std::min(capacity.increment(),
                             capacity.maximum() - capacity.initial()));
  }
  return text + ";\n\n";
}

std::string ControlLine(const Schema& schema) {
  int block_max = 512;
  for (const Set& set : schema.sets()) {
    block_max = std::max(
        block_max,
        BlockLength(MediaRecordLength(set.is_detail(), set.path_count(),
                                      set.entry_size / 2),
                    set.capacity.blocking_factor()));
  }
  const bool odd_packed = std::any_of(
      schema.items().begin(), schema.items().end(), [](const Item& item) {
        return item.declared.type == 'P' && item.declared.length % 2 != 0;
      });
  return absl::StrCat("$CONTROL BLOCKMAX=", std::min(block_max, 2560),
                      odd_packed ? ", ODDPALLOWED" : "", "\n");
}

struct Arrow {
  int master;
  int detail;
  std::string label;
  bool primary;
};

std::vector<Arrow> ArrowsOf(const Schema& schema) {
  std::vector<Arrow> arrows;
  for (int detail = 0; detail < std::ssize(schema.sets()); ++detail) {
    const Set& set = schema.sets()[detail];
    for (const Path& path : set.paths) {
      std::string label = schema.ItemOf(set, path.search_field).name;
      if (path.sort_field)
        label += " by " + schema.ItemOf(set, *path.sort_field).name;
      arrows.push_back({path.master + 1, detail + 1, label,
                        &path == &set.paths[set.primary_path]});
    }
  }
  return arrows;
}

// The characters of a name that Mermaid would take for entities or emphasis.
std::string MermaidText(absl::string_view text) {
  return absl::StrReplaceAll(
      text, {{"#", "#35;"}, {"%", "#37;"}, {"&", "#38;"}, {"*", "#42;"}});
}

}  // namespace

std::string PrintSchema(const Schema& schema) {
  const v1::ImageSchema& definition = schema.definition();
  std::string text = absl::StrCat(
      ControlLine(schema), "BEGIN DATA BASE ", definition.name(),
      definition.language().empty() ? "" : ", LANGUAGE: ",
      definition.language(), ";\n\nPASSWORDS:\n   << not kept >>\n\nITEMS:\n");
  for (const v1::ImageItem& item : definition.items()) {
    text +=
        Wrap(absl::StrFormat("   %-18s%s%s;", item.name() + ",",
                             FormatOf(item).ToString(), ClassListsText(item)));
  }
  text += "\nSETS:\n\n";
  for (int set = 0; set < definition.sets_size(); ++set) {
    text += SetText(schema, schema.sets()[set], definition.sets(set));
  }
  return text + "END.\n";
}

std::string PrintMermaid(const Schema& schema) {
  std::string text = "flowchart TB\n";
  int number = 0;
  for (const Set& set : schema.sets()) {
    absl::StrAppendFormat(&text, "  s%d%s\"%s<br>%s\"%s\n", ++number,
                          set.is_detail() ? "[" : "([", MermaidText(set.name),
                          KindName(set), set.is_detail() ? "]" : "])");
  }
  for (const Arrow& arrow : ArrowsOf(schema)) {
    absl::StrAppendFormat(&text, "  s%d %s|\"%s\"| s%d\n", arrow.master,
                          arrow.primary ? "==>" : "-->",
                          MermaidText(arrow.label), arrow.detail);
  }
  return text;
}

std::string PrintGraphviz(const Schema& schema) {
  std::string text = "digraph \"" + schema.definition().name() + "\" {\n";
  int number = 0;
  for (const Set& set : schema.sets()) {
    absl::StrAppendFormat(&text, "  s%d [label=\"%s\\n%s\", shape=%s];\n",
                          ++number, set.name, KindName(set),
                          set.is_detail() ? "invtrapezium" : "invtriangle");
  }
  for (const Arrow& arrow : ArrowsOf(schema)) {
    absl::StrAppendFormat(&text, "  s%d -> s%d [label=\"%s\"%s];\n",
                          arrow.master, arrow.detail, arrow.label,
                          arrow.primary ? ", style=bold" : "");
  }
  return text + "}\n";
}

}  // namespace dsline::image
