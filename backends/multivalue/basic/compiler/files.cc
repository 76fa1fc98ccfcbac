// The statements on files and select lists.
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/basic/compiler/parser.h"
#include "backends/multivalue/basic/query/query.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

// The variable of the file that was opened without TO. No source can name it.
constexpr absl::string_view kDefaultFile = "the default file";

// The parts of a text that is joined, from left to right.
void AddJoinedParts(const Expression& node,
                    std::vector<const Expression*>& parts) {
  if (node.kind != Expression::kCall || node.function->name != "CAT" ||
      node.each)
    return parts.push_back(&node);
  for (const auto& operand : node.operands) AddJoinedParts(*operand, parts);
}

}  // namespace

// The file can be left out. `more` operands follow the id.
std::vector<Slot> Parser::FileAndId(size_t more) {
  std::vector<Slot> operands;
  do {
    operands.push_back(Evaluate());
  } while (in_.AcceptComma());
  if (operands.size() == more + 1)
    operands.insert(operands.begin(), out_.Evaluate(*Variable(kDefaultFile)));
  if (operands.size() != more + 2) {
    in_.Fail(keyword_, " takes a file, an id",
             more == 0 ? "" : ", an attribute");
    operands.resize(more + 2, operands[0]);
  }
  return operands;
}

void Parser::Open() {
  Node level = Constant("");
  Node name = Expr();
  if (in_.AcceptComma()) level = std::exchange(name, Expr());
  NoteFile(*name);
  in_.Accept("READONLY");
  const Output file =
      Prepare(in_.Accept("TO") ? Target() : Variable(kDefaultFile));
  Clauses(out_.Run("open",
                   {file.slot, out_.Evaluate(*level), out_.Evaluate(*name)}),
          /*decides=*/true);
}

void Parser::Close() {
  const Node file = AtStatementEnd() ? Variable(kDefaultFile) : Target();
  Clauses(out_.Run("close", {out_.Evaluate(*file)}), /*decides=*/false);
}

void Parser::Read() {
  const bool locks = keyword_.back() == 'U' || keyword_.back() == 'L';
  const bool one_attribute = absl::StartsWith(keyword_, "READV");
  const Output read =
      Prepare(keyword_[0] == 'M' ? InSlot(TakeMatrix()) : Target());
  in_.Expect("FROM");
  std::vector<Slot> operands = FileAndId(one_attribute ? 1 : 0);
  operands.insert(operands.begin() + 2, {out_.Whole(locks ? 1 : 0), read.slot});
  const size_t instruction = out_.Run("read", std::move(operands));
  Deliver({read});
  Clauses(instruction, /*decides=*/true);
}

void Parser::Write() {
  std::vector<Slot> given = {out_.Whole(keyword_.back() == 'U' ? 1 : 0)};
  if (keyword_[0] != 'D') {
    given.push_back(keyword_[0] == 'M' ? out_.ResultOf(out_.Run(
                                             "build from matrix",
                                             {TakeMatrix(), out_.Text("\xFE")}))
                                       : Evaluate());
    if (!in_.AcceptAnyOf("ON TO")) in_.Wanted("ON or TO");
  }
  std::vector<Slot> operands =
      FileAndId(absl::StartsWith(keyword_, "WRITEV") ? 1 : 0);
  operands.insert(operands.begin() + 2, given.begin(), given.end());
  Clauses(out_.Run("write", std::move(operands)), /*decides=*/false);
}

void Parser::LockItem() {
  Clauses(out_.Run("lock", FileAndId()), /*decides=*/false);
}

void Parser::Release() {
  std::vector<Slot> operands;
  if (!AtStatementEnd()) operands.push_back(Evaluate());
  if (in_.AcceptComma()) operands.push_back(Evaluate());
  Clauses(out_.Run("release", std::move(operands)), /*decides=*/false);
}

void Parser::ClearFile() {
  const Slot file =
      out_.Evaluate(*(AtStatementEnd() ? Variable(kDefaultFile) : Expr()));
  const Slot ids = out_.ResultOf(out_.Run("make list", {file, out_.Whole(0)}));
  Clauses(out_.Run("clear file", {file, ids}), /*decides=*/false);
}

// The list after `keyword`, or else list 0.
Slot Parser::ListOperand(absl::string_view keyword) {
  return in_.Accept(keyword) ? Evaluate() : out_.Whole(0);
}

void Parser::Select() {
  const bool always_variable =
      keyword_.back() == 'V' || keyword_ == "SELECTE" ||
      (program_.modes.selects_to_variable && keyword_.back() != 'N');
  const Node source =
      AtStatementEnd() || in_.Peek().Is("TO") ? Variable(kDefaultFile) : Expr();
  const Slot list = out_.ResultOf(
      keyword_ == "SELECTE"
          ? out_.Run("take list")
          : out_.Run("make list", {out_.Evaluate(*source),
                                   out_.Whole(keyword_[1] == 'S' ? 1 : 0)}));
  const Slot destination = ListOperand("TO");
  const bool named =
      destination >= 0 && !program_.variables[destination].name.empty();
  Clauses(
      out_.Run("store list", {destination, list,
                              out_.Whole(named && always_variable ? 1 : 0)}),
      /*decides=*/false);
}

void Parser::ReadNext() {
  std::vector<Output> outputs;
  do {
    outputs.push_back(Prepare(Target()));
  } while (outputs.size() < 3 && in_.AcceptComma());
  std::vector<Slot> operands = {ListOperand("FROM")};
  for (const Output& output : outputs) operands.push_back(output.slot);
  const size_t instruction = out_.Run("read next", std::move(operands));
  Deliver(outputs);
  Clauses(instruction, /*decides=*/true);
}

void Parser::ReadList() {
  const Output ids = Prepare(Target());
  const size_t instruction =
      out_.Run("read list", {ListOperand("FROM"), ids.slot});
  Deliver({ids});
  if (in_.Accept("SETTING"))
    Store(Target(), Apply("DCOUNT", {InSlot(ids.slot), Constant("\xFE")}));
  Clauses(instruction, /*decides=*/true);
}

void Parser::ClearSelect() {
  if (in_.Accept("ALL")) {
    out_.Run("clear list");
  } else {
    out_.Run("clear list", {AtStatementEnd() ? out_.Whole(0) : Evaluate()});
  }
}

void Parser::Execute() {
  const Node command = Expr();
  std::vector<const Expression*> parts;
  AddJoinedParts(*command, parts);
  // The words that the command is sure to start with.
  std::vector<Query::Word> start;
  for (const Expression* part : parts) {
    if (part->kind != Expression::kConstant) continue;
    const std::vector<Query::Word> words = Query::Split(part->text);
    for (const Query::Word& word : words)
      program_.footprint.query_words.insert(absl::AsciiStrToUpper(word.text));
    if (part != parts[0]) continue;
    start = words;
    if (parts.size() > 1 && !start.empty() && part->text.back() != ' ')
      start.pop_back();
  }
  const bool unknown = !start.empty() && !Query::VerbNamed(start[0].text);
  if (unknown || in_.Peek().Is(",")) {
    out_.Evaluate(*Unsupported("EXECUTE " + (unknown ? Printable(start[0].text)
                                                     : "with IN. or OUT.")));
    return SkipOperands();
  }
  const size_t file =
      start.size() > 1 && absl::EqualsIgnoreCase(start[1].text, "DICT") ? 2 : 1;
  NoteFile(file < start.size() ? *Constant(start[file].text)
                               : *Variable(kDefaultFile));
  program_.footprint.queries = true;
  const Slot sentence = out_.Evaluate(*command);
  std::vector<std::pair<std::string, Node>> results;
  while (in_.Peek().IsAnyOf("CAPTURING RETURNING SETTING RTNLIST PASSLIST")) {
    const std::string clause = absl::AsciiStrToUpper(in_.Take().text);
    const bool bare =
        AtStatementEnd() || in_.Peek().IsAnyOf("CAPTURING RETURNING");
    if (bare && absl::EndsWith(clause, "LIST")) continue;
    if (clause != "PASSLIST") {
      results.emplace_back(clause, Target());
      continue;
    }
    const Slot list =
        out_.ResultOf(out_.Run("make list", {Evaluate(), out_.Whole(0)}));
    out_.Run("store list", {out_.Whole(0), list, out_.Whole(0)});
  }
  const Slot printed = out_.ResultOf(out_.Run("execute", {sentence}));
  for (const auto& [clause, target] : results) {
    Store(target, clause == "CAPTURING" ? InSlot(printed)
                  : clause == "RTNLIST"
                      ? Intrinsic("take list")
                      : SystemVariable({.kind = Token::kName,
                                        .text = "@SYSTEM.RETURN.CODE"}));
  }
}

}  // namespace dsline::multivalue::basic
