#include "clients/cobol/passes/file_names.h"

#include <map>
#include <string>

#include "absl/strings/str_cat.h"

namespace dsline::cobol {
namespace {

struct AssignedFile {
  // The literal or the item that has its formal name.
  std::string formal;
  // The item for its path. With -LISTS added, the item that is 1 for $STDLIST.
  std::string path;
};

// Translates the ASSIGN clause of the SELECT entry at `select`.
AssignedFile Assign(Unit& unit, size_t select, size_t assign) {
  constexpr int kLongestPath = 1024;
  AssignedFile file{.path = absl::StrCat("DSLINE-FILE", select - unit.begin())};
  size_t at = assign + (unit[assign + 1].Is("TO") ? 2 : 1);
  if (!unit[at].Is("USING")) {
    // A word is a name by itself.
    file.formal = unit[at].kind == Token::kLiteral || unit.ItemAt(at) != nullptr
                      ? unit[at].translated()
                      : absl::StrCat("\"", unit[at].text, "\"");
    ++at;
    while (unit[at].kind == Token::kLiteral) ++at;
  }
  if (unit[at].Is("USING")) {
    file.formal = unit.Text(at + 1, unit.EndOfOperand(at + 1));
    at = unit.EndOfOperand(at + 1);
  }
  unit.Replace(assign, at, "ASSIGN USING " + file.path);
  // An EXTERNAL file can be opened by one program and written by another.
  unit.Declare(absl::StrCat("01 ", file.path, " GLOBAL PIC X(", kLongestPath,
                            ") VALUE \"", file.path, "\"."));
  unit.Declare(
      absl::StrCat("01 ", file.path, "-LISTS GLOBAL PIC S9(9) COMP-5."));
  return file;
}

std::string Resolve(const AssignedFile& file) {
  return absl::StrCat("CALL STATIC \"dsline_file_name\" USING BY CONTENT ",
                      file.formal, " BY VALUE LENGTH OF ", file.formal,
                      " BY REFERENCE ", file.path, " BY VALUE LENGTH OF ",
                      file.path, " RETURNING ", file.path, "-LISTS ");
}

// The statement that shows what the WRITE at `verb` writes.
std::string List(const Unit& unit, size_t verb, const AssignedFile& file) {
  size_t at = unit.EndOfOperand(verb + 1);
  const std::string record = unit.Text(verb + 1, at);
  std::string text = absl::StrCat("IF ", file.path, "-LISTS = 1 ");
  if (unit[at].Is("FROM")) {
    absl::StrAppend(&text, "MOVE ",
                    unit.Text(at + 1, unit.EndOfOperand(at + 1)), " TO ",
                    record, " ");
    at = unit.EndOfOperand(at + 1);
  }
  const size_t lines = at + (unit[at + 1].Is("ADVANCING") ? 2 : 1);
  const std::string spacing =
      unit[at].IsAny({"AFTER", "BEFORE"}) && unit.IsNumeric(lines)
          ? absl::StrCat(
                "PERFORM VARYING DSLINE-RESULT FROM 1 BY 1 UNTIL DSLINE-RESULT "
                ">= ",
                unit.Text(lines, unit.EndOfOperand(lines)),
                " DISPLAY X\"0A\" WITH NO ADVANCING END-PERFORM ")
          : "";
  return absl::StrCat(text, unit[at].Is("AFTER") ? spacing : "",
                      "DISPLAY FUNCTION TRIM(", record, " TRAILING) ",
                      unit[at].Is("BEFORE") ? spacing : "", "END-IF ");
}

}  // namespace

void TranslateFiles(Unit& unit) {
  std::map<std::string, AssignedFile> files;
  // The files of the records in the FILE SECTION.
  std::map<std::string, std::string> file_of;
  std::string described;
  for (size_t select = 0, at = unit.begin(); at < unit.end(); ++at) {
    const Token& token = unit[at];
    if (token.Is("SELECT")) select = at + (unit[at + 1].Is("OPTIONAL") ? 2 : 1);
    if (token.Is("ASSIGN") && select != 0)
      files[unit[select].text] = Assign(unit, select, at);
    if (token.IsAny({"FD", "SD", "SECTION", "DIVISION"}))
      described = token.Is("FD") ? unit[at + 1].text : "";
    if (token.IsAny({"01", "1"}) && unit[at - 1].kind == Token::kPeriod &&
        files.contains(described))
      file_of[unit[at + 1].text] = described;

    if (token.Is("WRITE") && file_of.contains(unit[at + 1].text)) {
      unit.Scratch();
      unit[at].before += List(unit, at, files[file_of[unit[at + 1].text]]);
    } else if (token.IsAny({"OPEN", "SORT", "MERGE"})) {
      for (size_t name = at + (token.Is("OPEN") ? 1 : 2),
                  end = unit.EndOfStatement(at);
           name < end; ++name) {
        if (files.contains(unit[name].text))
          unit[at].before += Resolve(files[unit[name].text]);
      }
    }
  }
}

}  // namespace dsline::cobol
