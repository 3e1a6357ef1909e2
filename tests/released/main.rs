//! What users of the first release rely on.
