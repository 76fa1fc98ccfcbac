#ifndef DSLINE_CLIENTS_COBOL_SOURCE_REPLACING_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_REPLACING_H_

#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "clients/cobol/source/token.h"

// The text that COPY ... REPLACING and REPLACE change.

namespace dsline::cobol {

struct Replacement {
  Tokens from;
  Tokens to;
};

// Reads "A BY B ...". Returns nullopt if the tokens are anything else.
std::optional<std::vector<Replacement>> ParseReplacements(
    absl::Span<const Token> tokens);

// Stops early if the result would have more than `most` tokens.
Tokens Replace(Tokens tokens, const std::vector<Replacement>& replacements,
               size_t most);

// Carries out and removes the REPLACE statements.
Tokens RunReplaceStatements(Tokens tokens, size_t most, Findings& findings);

// The index of the period that ends the statement at `start`, which may hold
// periods between == and ==. nullopt if there is none yet.
std::optional<size_t> FindClosingPeriod(const Tokens& tokens, size_t start);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_REPLACING_H_
