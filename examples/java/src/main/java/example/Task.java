package example;

import com.fasterxml.jackson.databind.JsonNode;

/** One move of a plan. {@code step} counts from 1 through all parts, and {@code move} is as reslot wrote it. */
record Task(String planId, int step, JsonNode move) {}
