#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PARSER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PARSER_H_

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "backends/multivalue/basic/compiler/emitter.h"
#include "backends/multivalue/basic/compiler/token_cursor.h"
#include "backends/multivalue/formulas/expression.h"

namespace dsline::multivalue::basic {

// Compiles the tokens of one program in a single pass. Each group of methods
// has a file of its own. A statement's method is called with its keyword taken.
// An error is left in the cursor, and the methods then give harmless results.
class Parser {
 public:
  // `program` must have its sources and its modes.
  Parser(absl::Span<const Token> tokens, Program& program)
      : program_(program), in_(tokens, program), out_(program) {}

  absl::Status Parse();
  // Whether it met a LOCATE that makes sense only under Modes::pick_locate.
  bool saw_pick_locate() const { return saw_pick_locate_; }

 private:
  using Node = Expression::Pointer;
  using Nodes = std::vector<Node>;
  using Label = Emitter::Label;
  using Method = void (Parser::*)();

  // Fails the parse if too many exist at once, which protects the stack.
  class Nesting {
   public:
    explicit Nesting(Parser& parser);
    ~Nesting() { --parser_.nesting_; }

   private:
    Parser& parser_;
  };

  struct NamedLabel {
    Label label;
    bool placed = false;
    SourceLine first_use;
  };
  struct Loop {
    Label next;
    Label exit;
  };
  // What a statement changes. It is in `slot` while the statement runs.
  struct Output {
    Node target;
    Slot slot;
  };

  // parser.cc: statements and blocks.
  void Block(absl::string_view enders);
  void InlineStatements();
  void Statement();
  static Method MethodFor(const Token& keyword);
  bool AtStatementEnd() const;
  bool AtAssignment() const;
  // THEN or ELSE, on this line or at the start of the next.
  bool AcceptClause(absl::string_view keyword);
  void Branch();
  // The clauses that follow the instruction's Outcome. With `decides`, it can
  // be kElse.
  void Clauses(size_t instruction, bool decides);
  Label LabelNamed(absl::string_view name);
  void PlaceLabel();
  void Nothing() {}

  // declarations.cc
  std::string Key(absl::string_view name) const;
  absl::string_view TakeName();
  Node Variable(absl::string_view name);
  bool IsMatrix(const Token& name) const;
  Slot DeclareMatrix(absl::string_view name);
  Slot TakeMatrix();
  Node SharedVariable(absl::string_view name, absl::string_view block,
                      size_t position);
  // Replaces the next token with what it is equated to, if anything.
  void ExpandEquates();
  void Header();
  void Dimensions(Slot matrix, absl::string_view intrinsic);
  void Dim();
  void Common();
  void Equate();
  void DefineFunction();
  void Precision();
  void Prologue();

  // expressions.cc
  Node Made(Compiled compiled);
  Node Apply(absl::string_view function, Nodes operands);
  Node Intrinsic(absl::string_view name, Nodes operands = {});
  Node Edited(absl::string_view name, Nodes operands);
  static Node Numeral(absl::string_view text);
  static Node InSlot(Slot slot);
  Node Expr(int precedence = 0);
  Slot Evaluate() { return out_.Evaluate(*Expr()); }
  Node Joined(Node left, Node right);
  Node Unary();
  Node Postfix();
  Node Primary();
  Nodes List(absl::string_view close, int precedence = 0);
  Nodes Positions();
  // If the token `ahead` is the < of positions, returns how far ahead the token
  // after their > is. Otherwise returns 0.
  size_t EndOfPositions(size_t ahead) const;

  // calls.cc
  Node SystemVariable(const Token& token);
  Node FunctionCall(const Token& token);
  Node BuiltIn(const std::string& name, Nodes operands);
  Nodes Arguments();
  void NoteRoutine(const Expression& name);
  void NoteFile(const Expression& name);
  void Call();

  // assignments.cc
  Node Target();
  Node Pinned(const Node& target);
  void Store(const Node& target, const Node& value);
  Output Prepare(const Node& target);
  void Deliver(const std::vector<Output>& outputs);
  void Assignment();
  void Insert();
  void Delete();
  void Convert();
  void Swap();
  void Locate();
  void Find();
  void Remove();
  void SetRemovePosition();
  void Mat();
  void MatParse();
  void MatBuild();
  void Clear();
  void Casing();
  void Void();

  // control.cc
  void If();
  void For();
  void LoopStatement();
  void LoopTest();
  void LoopJump();
  void Begin();
  void Cases();
  Label TakeLabel();
  void GoTo();
  void On();
  void Return();
  void Stop();
  void Sleep();
  void Randomize();
  void TransactionBlock();
  void TransactionStatement();

  // files.cc
  std::vector<Slot> FileAndId(size_t more = 0);
  void Open();
  void Close();
  void Read();
  void Write();
  void LockItem();
  void Release();
  void ClearFile();
  Slot ListOperand(absl::string_view keyword);
  void Select();
  void ReadNext();
  void ReadList();
  void ClearSelect();
  void Execute();

  // unsupported.cc
  Node Unsupported(absl::string_view name);
  void SkipOperands();
  // Returns false if the keyword is of no known statement.
  bool UnsupportedStatement();
  void LocalRoutine();

  Program& program_;
  TokenCursor in_;
  Emitter out_;
  // The keyword of the statement that is being parsed, in upper case.
  std::string keyword_;
  int nesting_ = 0;
  // How many one-line THEN clauses are open, which an ELSE could belong to.
  int open_thens_ = 0;
  // Set while a statement is parsed as a loop's condition. It gets the outcome.
  std::optional<Slot>* condition_ = nullptr;
  bool saw_pick_locate_ = false;
  bool in_local_routine_ = false;
  // These maps are by Key().
  std::map<std::string, Slot> variables_;
  std::map<std::string, std::vector<Token>> equates_;
  // What a call of each function starts with: its catalogued name, and any
  // constant first argument. Empty for a local function.
  std::map<std::string, Nodes> functions_;
  std::map<std::string, NamedLabel> labels_;
  std::map<std::string, size_t> common_sizes_;
  std::vector<Loop> loops_;
  std::vector<Label> transaction_ends_;
  // The DIMs of constant size, which count from the start wherever they stand.
  struct FixedDim {
    absl::string_view intrinsic;
    std::vector<Slot> operands;
    SourceLine where;
  };
  std::vector<FixedDim> fixed_dims_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_PARSER_H_
