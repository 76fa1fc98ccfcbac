#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_OWN_FORMS_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_OWN_FORMS_H_

#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/data/dictionary.h"
#include "backends/table.h"

namespace dsline::multivalue {

// Returns the field's ColumnInfo::read_own_form, which takes a day number or a
// number of seconds, or text as the field's conversion shows it. Returns null
// unless the field is a date or a time.
decltype(ColumnInfo::read_own_form) OwnFormReader(const Field& field,
                                                  Dialect dialect);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_OWN_FORMS_H_
