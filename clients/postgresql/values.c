// Converts between PostgreSQL's values and the gateway's.

#include "clients/postgresql/fdw.h"

#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

static const int kDaysFrom1970To2000 = POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE;

DslineKind KindOfType(Oid type) {
  switch (getBaseType(type)) {
    case INT2OID:
    case INT4OID:
    case INT8OID:
      return kDslineInteger;
    case NUMERICOID:
      return kDslineDecimal;
    case FLOAT4OID:
    case FLOAT8OID:
      return kDslineReal;
    case BOOLOID:
      return kDslineBoolean;
    case DATEOID:
      return kDslineDate;
    case TIMEOID:
      return kDslineTime;
    case BYTEAOID:
      return kDslineRaw;
    default:
      return kDslineText;
  }
}

void PrepareReader(Oid type, int32 typmod, ValueReader* reader) {
  const Oid element = get_element_type(type);
  Oid input;
  reader->is_array = OidIsValid(element);
  reader->type = reader->is_array ? element : type;
  reader->typmod = typmod;
  get_typlenbyvalalign(reader->type, &reader->length, &reader->by_value,
                       &reader->alignment);
  getTypeInputInfo(reader->type, &input, &reader->input_parameter);
  fmgr_info(input, &reader->input);
}

static char* IsoDate(DateADT date) {
  int year, month, day;
  if (DATE_NOT_FINITE(date))
    return DATE_IS_NOBEGIN(date) ? "-infinity" : "infinity";
  j2date(date + POSTGRES_EPOCH_JDATE, &year, &month, &day);
  return psprintf("%04d-%02d-%02d", year, month, day);
}

static Datum ScaledNumeric(const DslineValue* value) {
  return NumericGetDatum(value->scale == 0 ? int64_to_numeric(value->number)
                                           : int64_div_fast_to_numeric(
                                                 value->number, value->scale));
}

static Datum Bytes(const DslineValue* value) {
  return PointerGetDatum(cstring_to_text_with_len(value->text, value->size));
}

// In the form that the input function of any fitting type reads.
static char* AsText(const DslineValue* value) {
  switch (value->kind) {
    case kDslineInteger:
    case kDslineBoolean:
      return psprintf(INT64_FORMAT, value->number);
    case kDslineReal:
      return double_to_shortest_decimal(value->real);
    case kDslineRaw:
      return DatumGetCString(DirectFunctionCall1(byteaout, Bytes(value)));
    default:
      break;
  }
  if (value->text != NULL) return FromUtf8(pnstrdup(value->text, value->size));
  return value->kind == kDslineDate
             ? IsoDate(value->number - kDaysFrom1970To2000)
             : DatumGetCString(
                   DirectFunctionCall1(numeric_out, ScaledNumeric(value)));
}

static Datum ReadScalar(ValueReader* reader, const DslineValue* value,
                        bool* is_null, const char** problem) {
  const DslineKind kind = value->kind;
  const Oid type = reader->type;
  *is_null = true;
  if (kind == kDslineNull) return 0;
  if (kind == kDslineInvalid || kind == kDslineList) {
    *problem = kind == kDslineList ? "it has several values" : AsText(value);
    return 0;
  }
  if (kind == kDslineText && memchr(value->text, 0, value->size) != NULL) {
    *problem = "PostgreSQL's text cannot hold a zero byte";
    return 0;
  }
  *is_null = false;
  if (kind == kDslineInteger && type == INT8OID)
    return Int64GetDatum(value->number);
  if (kind == kDslineReal && type == FLOAT8OID)
    return Float8GetDatum(value->real);
  if (kind == kDslineDate && type == DATEOID && value->text == NULL)
    return DateADTGetDatum(value->number - kDaysFrom1970To2000);
  if (kind == kDslineDecimal && type == NUMERICOID && value->text == NULL)
    return reader->typmod < 0
               ? ScaledNumeric(value)
               : DirectFunctionCall2(numeric, ScaledNumeric(value),
                                     Int32GetDatum(reader->typmod));
  if (kind == kDslineText && type == TEXTOID &&
      GetDatabaseEncoding() == PG_UTF8) {
    pg_verify_mbstr(PG_UTF8, value->text, value->size, false);
    return Bytes(value);
  }
  return InputFunctionCall(&reader->input, AsText(value),
                           reader->input_parameter, reader->typmod);
}

Datum ReadValue(ValueReader* reader, const DslineValue* value, bool* is_null,
                const char** problem) {
  if (!reader->is_array || value->kind == kDslineNull ||
      value->kind == kDslineInvalid)
    return ReadScalar(reader, value, is_null, problem);
  int count = value->kind == kDslineList ? value->size : 1;
  const DslineValue* elements =
      value->kind == kDslineList ? value->elements : value;
  int first = 1;
  Datum* datums = palloc(sizeof(Datum) * count);
  bool* nulls = palloc(sizeof(bool) * count);
  for (int at = 0; at < count; ++at)
    datums[at] = ReadScalar(reader, &elements[at], &nulls[at], problem);
  *is_null = false;
  return PointerGetDatum(
      construct_md_array(datums, nulls, 1, &count, &first, reader->type,
                         reader->length, reader->by_value, reader->alignment));
}

static DslineValue WriteArray(Datum datum, Oid element_type) {
  ArrayType* array = DatumGetArrayTypeP(datum);
  int16 length;
  bool by_value;
  char alignment;
  Datum* datums;
  bool* nulls;
  int count;
  get_typlenbyvalalign(element_type, &length, &by_value, &alignment);
  deconstruct_array(array, element_type, length, by_value, alignment, &datums,
                    &nulls, &count);
  DslineValue* elements = palloc(sizeof(DslineValue) * count);
  for (int at = 0; at < count; ++at)
    elements[at] = WriteValue(datums[at], nulls[at], element_type);
  return (DslineValue){
      .kind = kDslineList, .size = count, .elements = elements};
}

DslineValue WriteValue(Datum datum, bool is_null, Oid type) {
  if (is_null) return (DslineValue){kDslineNull};
  type = getBaseType(type);
  if (OidIsValid(get_element_type(type)))
    return WriteArray(datum, get_element_type(type));
  DslineValue value = {KindOfType(type)};
  if (value.kind == kDslineInteger) {
    value.number = type == INT8OID   ? DatumGetInt64(datum)
                   : type == INT4OID ? DatumGetInt32(datum)
                                     : DatumGetInt16(datum);
  } else if (value.kind == kDslineReal) {
    value.real =
        type == FLOAT8OID ? DatumGetFloat8(datum) : DatumGetFloat4(datum);
  } else if (value.kind == kDslineBoolean) {
    value.number = DatumGetBool(datum);
  } else if (value.kind == kDslineRaw) {
    const bytea* bytes = DatumGetByteaPP(datum);
    value.text = VARDATA_ANY(bytes);
    value.size = VARSIZE_ANY_EXHDR(bytes);
  } else {
    Oid output;
    bool varies;
    getTypeOutputInfo(type, &output, &varies);
    // A date's own output follows DateStyle.
    value.text = value.kind == kDslineDate
                     ? IsoDate(DatumGetDateADT(datum))
                     : ToUtf8(OidOutputFunctionCall(output, datum));
    value.size = strlen(value.text);
  }
  return value;
}
