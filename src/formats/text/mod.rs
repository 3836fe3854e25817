//! Region text: DS9 and Funtools, and CIAO.
