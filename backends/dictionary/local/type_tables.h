#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_TYPE_TABLES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_TYPE_TABLES_H_

#include <memory>

#include "backends/dictionary/backend.h"
#include "backends/dictionary/local/definitions/definitions.h"
#include "store/store.h"

namespace dsline::dictionary {

// Returns a local dictionary's types as tables, whose rows are the occurrences
// that `open_context` can see. `definitions` must have been read from
// `snapshot`.
std::unique_ptr<TableSource> NewTypeTables(
    std::unique_ptr<store::Reader> snapshot, Definitions definitions,
    const OpenContext& open_context);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_TYPE_TABLES_H_
