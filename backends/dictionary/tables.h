#ifndef DSLINE_BACKENDS_DICTIONARY_TABLES_H_
#define DSLINE_BACKENDS_DICTIONARY_TABLES_H_

#include "backends/table.h"
#include "dsline/v1/dictionary_service.pb.h"

namespace dsline::dictionary {

// The table of the one type in `structure`, which is SdGetStructure's answer
// for it. The columns are the entity's name or the relationship's entities, and
// then structure.attributes().
TableInfo DescribeType(const v1::SdGetStructureResponse& structure);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_TABLES_H_
