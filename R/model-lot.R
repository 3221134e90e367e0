# Items drawn without replacement from a lot.

#' @rdname models
#' @order 3
#' @export
model_lot <- function(n_items) {
  n_items <- check_whole(n_items, "n_items")
  check_limit(n_items, most_items, "items", "n_items", current_env())
  new_model("lot", n_items = n_items)
}

lot_facts <- function(model) {
  items <- model$n_items
  amended(
    bernoulli_facts(),
    subject = paste("a share in a lot of", format_count(items)),
    parameter = "share",
    values = "shares from 0 to 1",
    theta_axis = "True share of marked items",
    units = c("item", "items"),
    size_label = "item",
    size_axis = "Items drawn",
    total_axis = "Marked items",
    total_name = "marked",
    rule_phrase = "this many marked items",
    total_phrase = function(total, plain) paste(format_count(total), "marked"),
    success_words = function(noun) total_words(noun, paste("True share of", noun[2])),
    check_exact = function(x, arg, call) check_shares(x, items, arg, call),
    nearest = function(x) round(x * items) / items,
    population = items,
    check_horizon = function(horizon, k, arg, call) {
      check_within_lot(horizon, items, arg, call)
      check_horizon_limit(horizon, k, arg, call)
    },
    # A lot holds only so many items of each kind.
    rules_out = function(values, n, counts) {
      round(max(values) * items) < counts[1] || round((1 - min(values)) * items) < n - counts[2]
    }
  )
}

# Shares of a lot, each a whole number of items.
check_shares <- function(x, items, arg, call) {
  marked <- x * items
  is_whole <- abs(marked - round(marked)) <= pmax(1e-7, 1e-15 * marked)
  nearest <- floor(marked[!is_whole][1]) + 0:1
  hint <- paste0(
    "The nearest are ", paste(format_each(nearest / items, 15), collapse = " and "), ", which are ",
    paste(format_count(nearest), collapse = " and "), " items."
  )
  needs <- paste("shares that are whole numbers of items in a lot of", format_count(items))
  round(check_each(x, is_whole, needs, arg, call, hint) * items) / items
}

check_within_lot <- function(horizon, items, arg, call) {
  if (horizon > items) {
    abort_about(arg, "{.arg {arg}} goes up to {format_count(horizon)}, but the lot has only
                      {count_of(items, 'item')}.", call)
  }
}
