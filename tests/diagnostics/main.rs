//! What the command says about faulty programs.
