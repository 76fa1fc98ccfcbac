#ifndef DSLINE_SQL_BINDING_BINDER_H_
#define DSLINE_SQL_BINDING_BINDER_H_

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "sql/binding/bind.h"
#include "sql/binding/scope.h"
#include "sql/values/calendar.h"

namespace dsline::sql {

// The state of one Bind(). Each group of methods is defined in the file that
// its comment names. The first error is kept, and later steps then return at
// once with empty results.
class Binder {
 public:
  Binder(const Statement& statement, const BindingContext& context,
         BoundStatement& bound)
      : statement_(statement),
        context_(context),
        bound_(bound),
        text_(*statement.text) {}

  // bind_statement.cc
  absl::Status BindStatement();

 private:
  struct QueryColumn {
    std::string name;
    std::string sql_name;
    Bound value;
  };

  // Of its columns' values, only the types and origins are of use outside it.
  struct BoundQuery {
    std::string sql;
    std::vector<QueryColumn> columns;
  };

  // One SELECT or VALUES of a query, bound but for its columns, which must
  // first suit those of the others.
  struct Arm {
    explicit Arm(Scope* outer) : scope(outer) {}

    Scope scope;
    std::vector<QueryColumn> columns;
    // For a VALUES, the rows after the first.
    std::vector<std::vector<Bound>> more_rows;
    // FROM and all that follows it.
    std::string clauses;
  };

  struct With;

  // A table that WITH defines. It is bound when it is first used.
  struct NamedQuery {
    const CommonTable& definition;
    Scope* outer;
    // The tables of the same WITH, and of those around it.
    With* with;
    std::string sql_name;
    std::optional<BoundQuery> bound;
    // While it is being bound: the columns that a recursive use sees, and
    // whether there was such a use.
    bool in_progress = false;
    bool recursive = false;
    std::vector<QueryColumn> assumed;
  };

  struct With {
    With* outer;
    std::deque<NamedQuery> tables;
  };

  // The values on one side of a comparison: one, or a row of several.
  struct Operand {
    std::vector<Bound> values;
    // If they are the columns of a subquery: its text, and their text before
    // any conversion.
    std::string subquery;
    std::string unconverted;
  };

  // A FROM clause, or a part of one in parentheses, before its conditions are
  // bound.
  struct Joined {
    const FromItem& item;
    Source* source = nullptr;
    std::vector<Joined> nested;
    // The conditions of USING, and later of ON.
    std::vector<Bound> conditions;
  };

  // Counts one level of recursion, and fails if there are too many.
  class Level {
   public:
    explicit Level(Binder& binder);
    ~Level() { --binder_.depth_; }

   private:
    Binder& binder_;
  };

  // Sets a variable for as long as it lives.
  template <typename T>
  class Setting {
   public:
    Setting(T& variable, T value)
        : variable_(variable), before_(std::exchange(variable, value)) {}
    ~Setting() { variable_ = before_; }

   private:
    T& variable_;
    const T before_;
  };

  bool failed() const { return !error_.ok(); }
  Bound Fail(absl::Status error);
  // Returns a name for SQLite's text that no other has. `own` is what the
  // statement calls the thing.
  std::string NewName(char letter, const std::string& own);
  void BindTarget();
  void AddRowKeys(const Select& select, Arm& arm, std::vector<Bound>& values);
  void AddChangeKeys(Arm& arm, std::vector<Bound>& values);

  // bind_query.cc
  BoundQuery BindQuery(const Query& query, Scope* outer,
                       NamedQuery* defining = nullptr);
  void BindSelect(const Select& select, bool alone, Arm& arm);
  void BindValues(const Select& select, Arm& arm);
  void BindResultColumn(const ResultColumn& column, Arm& arm);
  void ExpandStar(const TableName& qualifier, Arm& arm);
  std::vector<QueryColumn> UnifyArms(std::deque<Arm>& arms);
  std::string ArmSql(const Select& select, Arm& arm, bool is_result);
  std::optional<size_t> FindResultColumn(const Expression& term, const Arm& arm,
                                         bool by_alias);
  std::string BindGroupBy(const Select& select, Arm& arm);
  std::string BindOrderBy(const Query& query, std::deque<Arm>& arms,
                          bool shows_invalid);
  std::string BindLimit(const Query& query);
  void BindNamedQuery(NamedQuery& named);

  // bind_from.cc
  std::vector<Joined> AddSources(const std::vector<FromItem>& items);
  void AddTable(const FromItem& item, Source& source);
  void AddStoredTable(StoredTable& stored, Source& source);
  void AddView(const View& view, Source& source);
  void AddTableFunction(Source& source);
  void AddQueryColumns(const std::vector<QueryColumn>& columns,
                       const std::vector<std::string>& names, Source& source);
  void MergeColumns(size_t left, size_t right, Joined& joined);
  void BindJoinConditions(std::vector<Joined>& from);
  static std::string FromSql(const std::vector<Joined>& from);

  // bind_conditions.cc
  struct JoinTest;
  // Returns the conditions that are joined by AND. For an ON, `joined` is its
  // join.
  std::vector<Bound> BindConjuncts(const Expression& condition,
                                   const Joined* joined);
  struct Condition {
    Bound value;
    // Set if it reads nothing but one source of the current scope.
    Source* only = nullptr;
  };
  Condition BindCondition(const Expression& expression);
  std::vector<Condition> BindAlternatives(const Expression& condition);
  JoinTest BindJoinTest(const Expression& equality);
  static void AddImpliedEqualities(const std::vector<JoinTest>& tests,
                                   std::vector<Bound>& conjuncts);
  void IndexJoinKeys(std::vector<JoinTest>& tests, const Joined* joined);
  static Bound Connect(const std::vector<Bound>& conditions,
                       Precedence connective);
  Bound BindTruth(const Expression& expression) {
    return AsNative(BindValue(expression));
  }

  // bind_expression.cc
  Bound BindValue(const Expression& expression);
  // Call it for a value whose text is to be written again. That can double the
  // text at each level, so it counts against the budget.
  const Bound& Repeated(const Bound& value, size_t times = 1);
  Bound BindByKind(const Expression& expression);
  Bound BindNumber(const std::string& text);
  Bound BindParameter(int number);
  Bound BindOperator(const Expression& expression);
  Bound BindCollate(const Expression& expression);
  Bound BindCast(const Expression& cast);
  Bound BindCase(const Expression& choice);
  Bound BindSubquery(const Expression& subquery, int column, int width);
  // Returns the value as a constant if all of `operands` are.
  Bound Fold(Bound value, const std::vector<Bound>& operands);

  // bind_name.cc
  Bound BindName(const Expression& name);
  std::optional<Bound> FindInScope(const Expression& name, Scope& scope);
  void WarnOfSplitName(const Expression& name);

  // bind_comparison.cc
  Bound BindComparison(const Expression& comparison);
  Bound Compare(Bound left, absl::string_view op, Bound right);
  void WarnOfOrderAsText(const Bound& text, const Bound& number);
  Bound BindBetween(const Expression& between);
  Bound BindIn(const Expression& in);
  Operand BindOperand(const Expression& expression);
  Operand BindQueryOperand(const Query& query);
  static std::string OperandSql(const Operand& operand);
  // Converts the values so that SQLite compares them rightly, and collates the
  // first. `period` is the index of the one, if any, for which a year or a
  // month can stand for its first day.
  void MakeComparable(const std::vector<Bound*>& values, int period = -1);
  void MakeComparable(std::vector<Operand>& operands, int period);
  Bound AsTemporal(const Bound& value, const Type& type, DateUse use);

  // bind_arithmetic.cc
  struct Formula;
  Bound BindArithmetic(const Expression& expression);
  Formula BindFormula(const Expression& expression);
  Formula Combine(Formula left, char op, Formula right);
  Bound Close(Formula formula);
  Bound Calculated(Bound left, char op, Bound right);
  Bound MoveDate(const Bound& left, char op, const Bound& right);
  Bound AddInterval(const Bound& moment, char op, const Expression& interval);
  // Fails for a date or a time.
  const Bound& NotTemporal(const Bound& value, absl::string_view user);

  // functions.cc
  struct Function;
  Bound BindCall(const Expression& call);
  Bound BindSimple(const Function& function, std::vector<Bound>& arguments);
  Bound BindNumeric(const Function& function, std::vector<Bound>& arguments);
  Bound BindPower(const Function& function, std::vector<Bound>& arguments);
  Bound BindChoice(const Function& function, std::vector<Bound>& arguments);
  Bound BindFormat(const Function& function, std::vector<Bound>& arguments);
  Bound BindDatePart(const Function& function, std::vector<Bound>& arguments);
  Bound BindInspection(const Function& function, std::vector<Bound>& arguments);

  // bind_aggregate.cc
  // Returns nullopt if the call is of no aggregate or window function.
  // `first_use` is where its uses start in used_.
  std::optional<Bound> BindAggregate(const Expression& call,
                                     std::vector<Bound>& arguments,
                                     size_t first_use);
  std::string BindWindow(const Window& own);
  std::string BindFrame(const Window& window, std::vector<Bound>& order);

  const Statement& statement_;
  const BindingContext& context_;
  BoundStatement& bound_;
  absl::Status error_;
  int depth_ = 0;
  int names_ = 0;
  // The index in Run::calculations of each one, by a spelling of its steps.
  std::map<std::string, int64_t> calculations_;
  // The text that is being bound: the statement's, or a view's.
  absl::string_view text_;
  // That view, or null.
  const View* view_ = nullptr;
  Scope* scope_ = nullptr;
  With* with_ = nullptr;
  // The source of each column that has been named, in order. It is null for an
  // alias. A source of a subquery is removed when the subquery has been bound.
  std::vector<Source*> used_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BINDING_BINDER_H_
