#include "clients/cobol/builder.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "clients/cobol/survey.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

namespace fs = std::filesystem;

// Runs a program without a shell, in `directory`. Its output goes to the file
// `output` there, if that is given.
absl::Status RunTool(std::vector<std::string> words, const fs::path& directory,
                     const char* output = nullptr) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const absl::Cleanup release = [&] {
    posix_spawn_file_actions_destroy(&actions);
  };
  posix_spawn_file_actions_addchdir_np(&actions, directory.c_str());
  if (output != nullptr)
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output,
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t child = 0;
  if (const int error = posix_spawnp(&child, arguments[0], &actions, nullptr,
                                     arguments.data(), environ))
    return Unavailable(
        words[0], ": ", std::strerror(error),
        "; install GnuCOBOL 3.1 or later, which on Debian is gnucobol3");
  int status = 0;
  if (waitpid(child, &status, 0) == child && status == 0)
    return absl::OkStatus();
  return InvalidArgument(words[0], " failed, so no program was made");
}

bool IsCobol(const fs::path& file) {
  const fs::path extension = file.extension();
  return extension != ".c" && extension != ".o" && extension != ".a" &&
         extension != ".so";
}

// cobc passes names through a shell, so it works in a scratch folder, and is
// given none of the user's.
class Builder {
 public:
  Builder(const BuildOptions& options, fs::path scratch,
          absl::FunctionRef<void(absl::string_view)> report)
      : options_(options), scratch_(std::move(scratch)), report_(report) {}

  absl::Status Run() {
    for (const fs::path& file : options_.files)
      RETURN_IF_ERROR(IsCobol(file) ? LearnRoutines(file) : AddForeign(file));
    std::vector<std::string> command = {"cobc", "-x", "-o", "program"};
    for (const std::string& option : CompilerOptions())
      command.push_back(option);
    for (const fs::path& file : options_.files) {
      if (!IsCobol(file)) continue;
      ASSIGN_OR_RETURN(command.emplace_back(), AddTranslation(file));
    }
    if (failed_) return InvalidArgument("no program was made");
    command.insert(command.end(), objects_.begin(), objects_.end());
    // A response file keeps the paths from that shell.
    RETURN_IF_ERROR(WritePrivateFile(scratch_ / "libraries", LinkerOptions()));
    command.insert(command.end(), {"-Q", "@libraries"});
    RETURN_IF_ERROR(RunTool(command, scratch_));
    return Install();
  }

 private:
  absl::Status LearnRoutines(const fs::path& file) {
    ASSIGN_OR_RETURN(const Translation translation,
                     TranslateFile(file, options_.folders));
    for (const std::string& name : translation.routines)
      routines_[RoutineKey(name)] = "";
    return absl::OkStatus();
  }

  absl::Status AddForeign(const fs::path& file) {
    std::error_code ignored;
    std::string object = fs::absolute(file, ignored).string();
    if (!IsRegularFile(file))
      return NotFound(Printable(file.string()), ": there is no such file");
    if (file.extension() == ".c") {
      const std::string source = std::exchange(
          object, absl::StrCat("routines", objects_.size(), ".o"));
      RETURN_IF_ERROR(RunTool(
          {"cc", "-O2", "-fPIC", "-c", "-o", object, source}, scratch_));
      objects_.push_back(object);
    } else {
      libraries_.push_back(object);
    }
    RETURN_IF_ERROR(RunTool({"nm", "-P", "--defined-only",
                             file.extension() == ".so" ? "-D" : "-g", object},
                            scratch_, "symbols"));
    ASSIGN_OR_RETURN(const std::string symbols, ReadFile(scratch_ / "symbols"));
    for (const absl::string_view line : absl::StrSplit(symbols, '\n')) {
      const absl::string_view symbol = line.substr(0, line.find_first_of(" @"));
      if (absl::StrContains(line, " T "))
        routines_[RoutineKey(symbol)] = std::string(symbol);
    }
    return absl::OkStatus();
  }

  // Returns the name of the translation in the scratch folder.
  absl::StatusOr<std::string> AddTranslation(const fs::path& file) {
    ASSIGN_OR_RETURN(Translation translation,
                     TranslateFile(file, options_.folders, routines_));
    for (const OutsideCall& call : translation.calls) {
      if (routines_.contains(RoutineKey(call.name)) ||
          !reported_.insert(call.name).second)
        continue;
      translation.findings.push_back(
          {options_.allow_missing ? Finding::kWarning : Finding::kError,
           call.place,
           absl::StrCat(
               call.is_intrinsic
                   ? absl::StrCat("dsline lacks ", call.name, " (",
                                  KindOf(call), ")")
                   : absl::StrCat("no file given has the routine ", call.name),
               options_.allow_missing
                   ? ""
                   : "; add a file that has it, or give --allow-missing")});
    }
    for (const Finding& finding : translation.findings)
      report_(finding.ToString());
    failed_ = failed_ || translation.failed();
    const std::string name = absl::StrCat("source", ++sources_, ".cob");
    RETURN_IF_ERROR(WritePrivateFile(scratch_ / name, translation.text));
    return name;
  }

  std::string LinkerOptions() const {
    std::vector<std::string> words = {"-Wl,--no-as-needed"};
    words.insert(words.end(), libraries_.begin(), libraries_.end());
    words.insert(words.end(),
                 {"-L" + options_.library.string(), "-Xlinker", "-rpath",
                  "-Xlinker", options_.library.string(), "-ldsline-image"});
    std::string text;
    for (const std::string& word : words) {
      for (const char c : word)
        absl::StrAppend(&text, absl::ascii_isalnum(c) ? "" : "\\",
                        std::string(1, c));
      text += '\n';
    }
    return text;
  }

  absl::Status Install() const {
    const fs::path partial = options_.program.string() + ".partial";
    std::error_code error;
    fs::copy_file(scratch_ / "program", partial,
                  fs::copy_options::overwrite_existing, error);
    if (!error) fs::rename(partial, options_.program, error);
    if (!error) return absl::OkStatus();
    absl::Status failure = Unavailable(Printable(options_.program.string()),
                                       ": ", error.message());
    fs::remove(partial, error);
    return failure;
  }

  const BuildOptions& options_;
  const fs::path scratch_;
  const absl::FunctionRef<void(absl::string_view)> report_;
  SiteRoutines routines_;
  std::vector<std::string> objects_;
  std::vector<std::string> libraries_;
  // The missing routines that have been named.
  std::set<std::string> reported_;
  int sources_ = 0;
  bool failed_ = false;
};

}  // namespace

absl::Status Build(const BuildOptions& options,
                   absl::FunctionRef<void(absl::string_view)> report) {
  std::error_code ignored;
  if (options.files.empty() || !IsCobol(options.files[0]))
    return InvalidArgument(
        "the first file must have the main program, in COBOL");
  for (const fs::path& file : options.files) {
    if (fs::equivalent(file, options.program, ignored))
      return InvalidArgument(Printable(file.string()),
                             " is a source; give the program another name");
  }
  std::string scratch = TemporaryDirectory() / "dsline-cobol.XXXXXX";
  if (mkdtemp(scratch.data()) == nullptr) return FileError(scratch);
  const absl::Cleanup remove = [&] { fs::remove_all(scratch, ignored); };
  return Builder(options, scratch, report).Run();
}

}  // namespace dsline::cobol
