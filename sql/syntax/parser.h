#ifndef DSLINE_SQL_SYNTAX_PARSER_H_
#define DSLINE_SQL_SYNTAX_PARSER_H_

#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "sql/syntax/tokens.h"
#include "sql/syntax/tree.h"

namespace dsline::sql {

// Parses SQLite's grammar, and our additions to it, by recursive descent. After
// the first error it acts as if the tokens had ended, so that no rule need
// check for failure.
class Parser {
 public:
  // Fills in `statement`, whose text must be set.
  explicit Parser(Statement& statement);

  absl::Status Run();

 private:
  // Counts one level of recursion for as long as it exists.
  class Level {
   public:
    explicit Level(Parser& parser);
    ~Level() { --parser_.depth_; }

   private:
    Parser& parser_;
  };

  // Reading tokens, in parser.cc.
  const Token& Peek(size_t ahead = 0) const;
  const Token& Take();
  // Takes these words or symbols if they all come next.
  bool Accept(std::initializer_list<absl::string_view> words);
  bool Accept(absl::string_view word) { return Accept({word}); }
  void Expect(absl::string_view word);
  // Takes one of `phrases`, whose words are parted by blanks, and returns it.
  // Returns "" if none comes next.
  std::string AcceptOneOf(std::initializer_list<absl::string_view> phrases);
  void Fail(absl::Status error);
  void FailExpecting(absl::string_view what);
  // The text from the token at `start` through the last one taken.
  absl::string_view SourceFrom(size_t start) const;
  bool AtName(size_t ahead = 0) const;
  std::string ParseName();
  // After a dot, a reserved word is a name too.
  std::string ParseNameAfterDot();
  TableName ParseTableName();
  // Parses names in parentheses, if a parenthesis comes next.
  std::vector<std::string> ParseNameList();
  std::optional<std::string> ParseAlias();

  // Statements, in parse_statement.cc.
  void ParseStatement();
  bool ParseTransactionControl();
  void ParseCreate();
  void ParseDrop();
  void ParseLocking();
  FromItem ParseTarget();
  void ParseInsert();
  void ParseAssignment(Select& select);
  void ParseUpdateOrDelete(bool update);

  // Queries, in parse_query.cc.
  bool AtQuery(size_t ahead = 0) const;
  std::shared_ptr<const Query> ParseSubquery();
  std::vector<CommonTable> ParseWith();
  Query ParseQuery();
  void ParseOrderAndLimit(Query& query);
  Select ParseSelect();
  ResultColumn ParseResultColumn();
  std::vector<FromItem> ParseFrom();
  FromItem ParseTableOrFunction();
  FromItem ParseFromItem();
  bool ParseJoinOperator(FromItem& join);
  std::vector<SortTerm> ParseSortTerms();
  Window ParseWindow();
  Window::Bound ParseFrameBound();

  // Expressions, in parse_expression.cc.
  Expression ParseExpression(Precedence loosest = kOr);
  std::vector<Expression> ParseExpressions();
  std::optional<Expression> ParseExpressionAfter(absl::string_view word);
  // Sets the expression's source and height.
  void Finish(Expression& expression, size_t start);
  // These extend `left` by one operator, if one of theirs comes next.
  bool ParseOperator(Expression& left, Precedence loosest);
  bool ParseTest(Expression& left);
  void ParseInList(Expression& in);
  Expression ParsePrefixed();
  Expression ParsePrimary();
  Expression ParseLiteral();
  Expression ParseParameter();
  Expression ParseParenthesized();
  Expression ParseCase();
  Expression ParseCast();
  Expression ParseInterval();
  Expression ParseCall();
  void ParseArguments(Expression& call);
  Expression ParseColumnName();

  Statement& statement_;
  std::vector<Token> tokens_;
  size_t next_ = 0;
  int depth_ = 0;
  std::map<std::string, int> parameter_numbers_;
  absl::Status error_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_PARSER_H_
