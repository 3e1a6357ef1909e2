  TYPE Part STRUCT [ count FIXED, weight FLOAT ];
