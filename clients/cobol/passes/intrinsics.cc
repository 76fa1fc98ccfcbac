#include "clients/cobol/passes/intrinsics.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace dsline::cobol {

std::optional<Intrinsic> FindIntrinsic(absl::string_view name) {
  static constexpr Intrinsic kAll[] = {{"DBOPEN", "cnhc"},
                                       {"DBCLOSE", "cnhc"},
                                       {"DBFIND", "cnhcnk"},
                                       {"DBGET", "cnhcnck"},
                                       {"DBPUT", "cnhcnc"},
                                       {"DBUPDATE", "cnhcnc"},
                                       {"DBDELETE", "cnhc"},
                                       {"DBLOCK", "cnhc"},
                                       {"DBUNLOCK", "cnhc"},
                                       {"DBINFO", "cnhcc"},
                                       {"DBCONTROL", "cnhc"},
                                       {"DBBEGIN", "cnhch"},
                                       {"DBEND", "cnhch"},
                                       {"DBMEMO", "cnhch"},
                                       {"DBXBEGIN", "cnhch"},
                                       {"DBXEND", "cnhch"},
                                       {"DBXUNDO", "cnhch"},
                                       {"DBERROR", "cch"},
                                       {"DBCALL", "cch"},
                                       {"DBEXPLAIN", "c"},
                                       {"ASCII", "HHc", 2},
                                       {"BINARY", "cH", 2},
                                       {"CALENDAR", "", 2},
                                       {"CLOCK", "", 4},
                                       {"COMMAND", "chh"},
                                       {"DASCII", "WHc", 2},
                                       {"DATELINE", "c"},
                                       {"DBINARY", "cH", 4},
                                       {"FINDJCW", "chh"},
                                       {"FMTCALENDAR", "Hc"},
                                       {"FMTCLOCK", "Wc"},
                                       {"FMTDATE", "HWc"},
                                       {"GETINFO", " chh", 2},
                                       {"GETJCW", "", 2},
                                       {"HPCICOMMAND", "ch hH"},
                                       {"HPCIDELETEVAR", "c w"},
                                       {"HPCIGETVAR", "c wWvWvWvWvWvWv"},
                                       {"HPCIPUTVAR", "c wWvWvWv"},
                                       {"HPFPCONVERT", "ccHH whH"},
                                       {"PAUSE", "r"},
                                       {"PUTJCW", "chh"},
                                       {"QUIT", "H"},
                                       {"QUITPROG", "H"},
                                       {"SETJCW", "H"},
                                       {"TERMINATE", ""},
                                       {"WHO", " hwwcccch"}};
  for (const Intrinsic& intrinsic : kAll) {
    if (intrinsic.name == name) return intrinsic;
  }
  return std::nullopt;
}

absl::string_view SubsystemOf(absl::string_view name) {
  static constexpr std::pair<absl::string_view, absl::string_view>
      kSubsystems[] = {{"VPLUS",
                        " VCHANGEFIELD VCLOSEBATCH VCLOSEFORMF VCLOSETERM "
                        "VERRMSG VFIELDEDITS VFINISHFORM "
                        "VGETBUFFER VGETFIELD VGETFIELDINFO VGETFILEINFO "
                        "VGETFORMINFO VGETKEYLABELS VGETNEXTFORM "
                        "VINITFORM VOPENBATCH VOPENFORMF VOPENTERM "
                        "VPLACECURSOR VPRINTFORM VPRINTSCREEN VPUTBUFFER "
                        "VPUTFIELD VPUTWINDOW VREADBATCH VREADFIELDS VSETERROR "
                        "VSETKEYLABEL VSETKEYLABELS "
                        "VSHOWFORM VTURNOFF VTURNON VWRITEBATCH "},
                       {"NetIPC",
                        " ADDOPT INITOPT IPCCHECK IPCCONNECT IPCCONTROL "
                        "IPCCREATE IPCDEST IPCERRMSG IPCGET IPCGIVE "
                        "IPCLOOKUP IPCNAME IPCNAMERASE IPCRECV IPCRECVCN "
                        "IPCSEND IPCSHUTDOWN OPTOVERHEAD READOPT "},
                       {"KSAM",
                        " CKCLOSE CKDELETE CKERROR CKLOCK CKOPEN CKOPENSHR "
                        "CKREAD CKREADBYKEY CKREWRITE CKSTART "
                        "CKUNLOCK CKWRITE FFINDBYKEY FFINDN FGETKEYINFO "
                        "FREADBYKEY FREADC FREMOVE "},
                       {"MPE's file intrinsics",
                        " FCHECK FCLOSE FCONTROL FERRMSG FFILEINFO FGETINFO "
                        "FLABELINFO FLOCK FOPEN FPOINT FREAD "
                        "FREADDIR FREADLABEL FRENAME FSETMODE FSPACE FUNLOCK "
                        "FUPDATE FWRITE FWRITEDIR FWRITELABEL "
                        "HPFOPEN IODONTWAIT IOWAIT PRINTFILEINFO "}};
  for (const auto& [subsystem, names] : kSubsystems) {
    if (absl::StrContains(names, absl::StrCat(" ", name, " ")))
      return subsystem;
  }
  return "";
}

}  // namespace dsline::cobol
