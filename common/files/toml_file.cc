#include "common/files/toml_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

struct File {
  void Fail(const toml::node& node, absl::string_view message) {
    fault.Update(InvalidArgument(FileLine(name, node.source().begin.line), ": ",
                                 message));
  }

  void FailOnUnreadKeys(const toml::table& table) {
    for (const auto& [key, node] : table) {
      if (!read.contains(&node)) {
        Fail(node, "unknown key " + Quote(std::string(key.str())));
      } else if (node.is_table()) {
        FailOnUnreadKeys(*node.as_table());
      }
    }
  }

  std::string name;
  toml::table root;
  std::set<const toml::node*> read;
  absl::Status fault;
};

}  // namespace

struct TomlTable::State {
  const toml::node* Find(absl::string_view wanted) const {
    for (const auto& [key, node] : *table) {
      if (absl::EqualsIgnoreCase(std::string(key.str()), wanted)) {
        file->read.insert(&node);
        return &node;
      }
    }
    return nullptr;
  }

  template <typename T>
  std::optional<T> Value(const toml::node* node, absl::string_view key,
                         absl::string_view type) const {
    if (node == nullptr) return std::nullopt;
    std::optional<T> value = node->value_exact<T>();
    if (!value) file->Fail(*node, absl::StrCat(key, " must be ", type));
    return value;
  }

  std::shared_ptr<File> file;
  const toml::table* table;
};

absl::StatusOr<TomlTable> TomlTable::Parse(absl::string_view file_name,
                                           absl::string_view contents) {
  ASSIGN_OR_RETURN(const auto lines, SplitLines(file_name, contents));
  // toml++ recurses once for each part of a dotted key.
  constexpr int kMaxDots = 200;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (std::count(lines[i].begin(), lines[i].end(), '.') <= kMaxDots) continue;
    return InvalidArgument(FileLine(file_name, static_cast<int64_t>(i) + 1),
                           ": the line has more than ", kMaxDots, " periods");
  }
  auto file = std::make_shared<File>();
  file->name = std::string(file_name);
  try {
    file->root = toml::parse(absl::StrJoin(lines, "\n") + "\n");
  } catch (const toml::parse_error& error) {
    return InvalidArgument(FileLine(file_name, error.source().begin.line), ": ",
                           Printable(std::string(error.description())));
  }
  return TomlTable(std::make_shared<State>(State{file, &file->root}));
}

std::optional<std::string> TomlTable::String(absl::string_view key) const {
  return state_->Value<std::string>(state_->Find(key), key, "text in quotes");
}

std::optional<int64_t> TomlTable::Integer(absl::string_view key) const {
  return state_->Value<int64_t>(state_->Find(key), key, "a whole number");
}

std::optional<bool> TomlTable::Boolean(absl::string_view key) const {
  return state_->Value<bool>(state_->Find(key), key, "true or false");
}

std::vector<std::string> TomlTable::Strings(absl::string_view key) const {
  constexpr absl::string_view kType = "a list of text in quotes";
  std::vector<std::string> strings;
  const toml::node* node = state_->Find(key);
  if (node == nullptr) return strings;
  if (!node->is_array()) {
    state_->file->Fail(*node, absl::StrCat(key, " must be ", kType));
    return strings;
  }
  for (const toml::node& element : *node->as_array()) {
    strings.push_back(
        state_->Value<std::string>(&element, key, kType).value_or(""));
  }
  return strings;
}

std::vector<std::pair<std::string, TomlTable>> TomlTable::Tables(
    absl::string_view key) const {
  std::vector<std::pair<std::string, TomlTable>> tables;
  const toml::node* node = state_->Find(key);
  if (node == nullptr) return tables;
  const std::string misuse =
      absl::StrCat(key, " holds only tables: write [", key, ".NAME]");
  if (!node->is_table()) {
    state_->file->Fail(*node, misuse);
    return tables;
  }
  for (const auto& [name, child] : *node->as_table()) {
    if (!child.is_table()) {
      state_->file->Fail(child, misuse);
      continue;
    }
    state_->file->read.insert(&child);
    tables.emplace_back(name.str(), TomlTable(std::make_shared<State>(State{
                                        state_->file, child.as_table()})));
  }
  std::sort(tables.begin(), tables.end(), [](const auto& a, const auto& b) {
    return a.second.state_->table->source().begin <
           b.second.state_->table->source().begin;
  });
  return tables;
}

std::string TomlTable::Place(absl::string_view key) const {
  const toml::node* node = state_->Find(key);
  if (node == nullptr) node = state_->table;
  return absl::StrCat(FileLine(state_->file->name, node->source().begin.line),
                      ": ", key);
}

absl::Status TomlTable::Check() const {
  state_->file->FailOnUnreadKeys(state_->file->root);
  return state_->file->fault;
}

}  // namespace dsline
