#include "backends/multivalue/basic/library.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/basic/compiler/compiler.h"
#include "backends/multivalue/basic/program_cache.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

std::string AsLines(std::string body) {
  std::replace(body.begin(), body.end(), kAttributeMark, '\n');
  return body;
}

// The file and the item of the source that a VOC's entry for a program stands
// for. UniVerse has BP.O/NAME in attribute 2, UniData .../BP/_NAME there and
// "BP NAME" next, and QM .../BP.OUT/NAME in attribute 3.
std::vector<std::pair<std::string, std::string>> SourcesOf(
    absl::string_view entry) {
  std::vector<std::pair<std::string, std::string>> sources;
  for (int attribute = 2; attribute <= 4; ++attribute) {
    const std::vector<absl::string_view> parts =
        absl::StrSplit(Extract(entry, {attribute}), absl::ByAnyChar("/\\ "),
                       absl::SkipEmpty());
    if (parts.size() < 2) continue;
    absl::string_view file = parts[parts.size() - 2];
    absl::string_view item = parts.back();
    if (!absl::ConsumeSuffix(&file, ".O") &&
        !absl::ConsumeSuffix(&file, ".OUT"))
      absl::ConsumePrefix(&item, "_");
    sources.emplace_back(file, item);
  }
  return sources;
}

}  // namespace

absl::StatusOr<const stored::AccountRoot*> RoutineLibrary::Root(
    const std::string& account) {
  if (!roots_.contains(account)) {
    absl::StatusOr<stored::AccountRoot> root =
        ReadAccountRoot(*snapshot_, account);
    if (absl::IsNotFound(root.status()) || (root.ok() && root->live()))
      root.emplace();
    RETURN_IF_ERROR(root.status());
    roots_.emplace(account, *std::move(root));
  }
  return &roots_.at(account);
}

RoutineLibrary::Found RoutineLibrary::Read(std::string account,
                                           std::string file,
                                           absl::string_view item) {
  constexpr int kLongestChain = 10;
  for (int step = 0; step < kLongestChain && CheckId(item).ok(); ++step) {
    ASSIGN_OR_RETURN(const stored::AccountRoot* root, Root(account));
    const stored::AccountFile* held = FindFile(*root, file);
    if (held != nullptr && !held->mapping_only()) {
      ASSIGN_OR_RETURN(
          const auto body,
          snapshot_->Get(ItemKey(held->space(), Level::kData, item)));
      if (!body) break;
      Text text{account, file, std::string(item), std::string(*body),
                ProgramFile::kOfAnyHost};
      if (account != kServerAccount || file != kProgramFile) {
        ASSIGN_OR_RETURN(text.kind, ClassifyFile(*snapshot_, *root, *held));
      }
      return text;
    }
    ASSIGN_OR_RETURN(const absl::string_view body,
                     ReadVocItem(*snapshot_, *root, file));
    const VocEntry entry = VocEntry::Parse(body);
    if (entry.kind != VocEntry::kQPointer || entry.leaves_the_machine) break;
    if (!entry.account.empty()) account = entry.account;
    file = entry.file;
  }
  return std::nullopt;
}

absl::Status RoutineLibrary::CheckProtected(const Text& text) {
  if (text.kind != ProgramFile::kNone) return absl::OkStatus();
  ASSIGN_OR_RETURN(
      const Mapping mapping,
      ReadMapping(*snapshot_,
                  FindFile(roots_.at(text.account), text.file)->space()));
  if (!mapping) return absl::OkStatus();
  return InvalidArgument(
      Quote(text.item), " is in ", Quote(text.file),
      ", which is mapped as data, so that users could change what runs with "
      "others' rights; unmap that file");
}

RoutineLibrary::Found RoutineLibrary::ReadCatalogued(const std::string& account,
                                                     absl::string_view name) {
  ASSIGN_OR_RETURN(const stored::AccountRoot* root, Root(account));
  ASSIGN_OR_RETURN(const absl::string_view entry,
                   ReadVocItem(*snapshot_, *root, name));
  if (VocEntry::Parse(entry).kind != VocEntry::kProcedure &&
      Extract(entry, {1}) != "C")
    return std::nullopt;
  for (const auto& [file, item] : SourcesOf(entry)) {
    ASSIGN_OR_RETURN(std::optional<Text> text, Read(account, file, item));
    if (!text) continue;
    RETURN_IF_ERROR(CheckProtected(*text));
    return text;
  }
  return std::nullopt;
}

RoutineLibrary::Found RoutineLibrary::Search(const std::string& account,
                                             absl::string_view item) {
  ASSIGN_OR_RETURN(const stored::AccountRoot* root, Root(account));
  std::optional<Text> found;
  for (const stored::AccountFile& file : root->files()) {
    if (file.mapping_only() || absl::EndsWith(file.name(), ".O") ||
        absl::EndsWith(file.name(), ".OUT"))
      continue;
    ASSIGN_OR_RETURN(std::optional<Text> text,
                     Read(account, file.name(), item));
    if (!text || text->kind == ProgramFile::kNone) continue;
    if (found && found->body != text->body)
      return InvalidArgument(Quote(item), " is in both ", Quote(found->file),
                             " and ", Quote(text->file),
                             "; catalog the one that should run");
    found = std::move(text);
  }
  return found;
}

absl::StatusOr<RoutineLibrary::Text> RoutineLibrary::ReadInclude(
    const Text& includer, absl::string_view file, absl::string_view item) {
  const std::string own_file = file.empty() ? includer.file : std::string(file);
  // An include of a catalogued routine is catalogued too, or is the account's.
  for (const auto& [account, name] :
       {std::pair(includer.account, own_file),
        {includer.account, file.empty() ? "SYSCOM" : ""},
        {includer.account, includer.account == kServerAccount ? "BP" : ""},
        {account_, own_file}}) {
    for (const std::string& id :
         {std::string(item), absl::AsciiStrToUpper(item)}) {
      ASSIGN_OR_RETURN(std::optional<Text> text, Read(account, name, id));
      if (!text) continue;
      RETURN_IF_ERROR(CheckProtected(*text));
      return *std::move(text);
    }
  }
  return InvalidArgument("there is no include ", Quote(item), " in ",
                         Quote(own_file));
}

absl::StatusOr<std::shared_ptr<const Program>> RoutineLibrary::Compiled(
    const Text& text) {
  ASSIGN_OR_RETURN(const stored::AccountRoot* root, Root(account_));
  ASSIGN_OR_RETURN(const std::optional<Dialect> dialect,
                   ParseDialect(root->dialect()));
  CompileOptions options{!dialect && text.kind == ProgramFile::kOfUniData
                             ? Modes::OfInformation()
                         : !dialect && text.kind == ProgramFile::kOfUniVerse
                             ? Modes::Of(Dialect::kPick)
                             : Modes::Of(dialect.value_or(Dialect::kQm))};
  ASSIGN_OR_RETURN(options.charset, CharsetOf(*root));
  const std::string key =
      absl::StrCat(account_, "\\", options.charset->name(), "\\", text.account,
                   "\\", text.file, "\\", text.item);
  const auto is_current = [&](const ProgramCache::Include& include) {
    const absl::StatusOr<Text> now =
        ReadInclude(text, include.file, include.item);
    return now.ok() && now->body == include.body;
  };
  if (const auto kept = cache_.Find(key);
      kept != nullptr && kept->body == text.body &&
      kept->modes == options.modes &&
      std::all_of(kept->includes.begin(), kept->includes.end(), is_current))
    return kept->program;
  const auto source_of = [&](const Text& item) {
    const bool is_utf8 =
        item.account == kServerAccount ||
        roots_.at(item.account).charset() == Charset::Utf8().name();
    return Source{absl::StrCat(item.file, "/", item.item),
                  absl::StrSplit(item.body, kAttributeMark),
                  is_utf8 && !options.charset->is_utf8()};
  };
  ProgramCache::Entry entry{text.body, options.modes};
  options.read_include = [&](absl::string_view file,
                             absl::string_view item) -> absl::StatusOr<Source> {
    ASSIGN_OR_RETURN(const Text include, ReadInclude(text, file, item));
    entry.includes.push_back(
        {std::string(file), std::string(item), include.body});
    return source_of(include);
  };
  ASSIGN_OR_RETURN(entry.program, Compile(source_of(text), options));
  cache_.Keep(key, std::make_shared<ProgramCache::Entry>(entry));
  return entry.program;
}

absl::StatusOr<bool> RoutineLibrary::IsOfServer(absl::string_view name) {
  ASSIGN_OR_RETURN(const stored::AccountRoot* root,
                   Root(std::string(kServerAccount)));
  ASSIGN_OR_RETURN(const absl::string_view entry,
                   ReadVocItem(*snapshot_, *root, absl::AsciiStrToUpper(name)));
  return VocEntry::Parse(entry).kind == VocEntry::kProcedure;
}

absl::StatusOr<Routine> RoutineLibrary::Load(absl::string_view name) {
  const std::string server(kServerAccount);
  const std::string upper = absl::AsciiStrToUpper(name);
  Routine routine;
  std::optional<Text> text;
  ASSIGN_OR_RETURN(routine.of_server, IsOfServer(name));
  if (routine.of_server) {
    ASSIGN_OR_RETURN(text, ReadCatalogued(server, upper));
    if (!text) {
      ASSIGN_OR_RETURN(text, Read(server, std::string(kProgramFile), upper));
    }
    if (!text)
      return NotFound("the file ", kProgramFile, " of ", kServerAccount,
                      " has no source for ", Quote(upper));
    // An entry of any other form came with an imported MVSERVER.
    ASSIGN_OR_RETURN(const absl::string_view entry,
                     ReadVocItem(*snapshot_, roots_.at(server), upper));
    if (entry != kBasicEntry &&
        (Extract(entry, {2}).empty() ||
         CheckSyntax(upper, AsLines(text->body)).ok())) {
      routine.lua = AsLines(std::move(text->body));
      return routine;
    }
  }
  // The name of a globally catalogued routine can start with * or !.
  const std::string bare(
      name.substr(std::min(name.size(), name.find_first_not_of("*!"))));
  for (const std::string& spelling :
       {std::string(name), bare, absl::AsciiStrToUpper(bare)}) {
    if (!text) {
      ASSIGN_OR_RETURN(text, ReadCatalogued(account_, spelling));
    }
    if (!text) {
      ASSIGN_OR_RETURN(text, Search(account_, spelling));
    }
  }
  if (!text)
    return NotFound("the VOC of ", kServerAccount, " has no procedure ",
                    Quote(upper), ", and ", account_, " has no source for it");
  ASSIGN_OR_RETURN(routine.program, Compiled(*text));
  return routine;
}

absl::StatusOr<const Routine*> RoutineLibrary::Find(absl::string_view name) {
  if (const auto known = routines_.find(name); known != routines_.end())
    return &known->second;
  ASSIGN_OR_RETURN(Routine routine, Load(name));
  return &routines_.emplace(name, std::move(routine)).first->second;
}

absl::StatusOr<Footprint> RoutineLibrary::FootprintOf(const std::string& name) {
  Footprint all{.routines = {name}};
  for (std::vector<std::string> waiting = {name}; !waiting.empty();) {
    const absl::StatusOr<const Routine*> routine = Find(waiting.back());
    waiting.pop_back();
    // One that cannot be called reads nothing.
    if (absl::IsNotFound(routine.status()) ||
        absl::IsInvalidArgument(routine.status()))
      continue;
    RETURN_IF_ERROR(routine.status());
    if ((*routine)->program == nullptr) continue;
    const Footprint& own = (*routine)->program->footprint;
    all.files.insert(own.files.begin(), own.files.end());
    all.query_words.insert(own.query_words.begin(), own.query_words.end());
    all.queries |= own.queries;
    all.uses_item |= own.uses_item;
    all.unbounded |= own.unbounded;
    for (const std::string& called : own.routines) {
      if (all.routines.insert(called).second) waiting.push_back(called);
    }
  }
  return all;
}

}  // namespace dsline::multivalue::basic
