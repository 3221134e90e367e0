/* R looks for its entry point in the C objects. The work is done in Rust.
   rextendr's update_scaffold() overwrites this file, and drops the compact vectors. */

#include <R_ext/Rdynload.h>

void register_extendr_panic_hook(void);
void register_compact_vectors(DllInfo *dll);
void R_init_multihypothesis_extendr(DllInfo *dll);

void R_init_multihypothesis(DllInfo *dll) {
    register_extendr_panic_hook();
    register_compact_vectors(dll);
    R_init_multihypothesis_extendr(dll);
}
