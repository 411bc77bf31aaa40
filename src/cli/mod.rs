//! Flags, messages and exit statuses of the three programs. Not part of the library API.

mod message;
