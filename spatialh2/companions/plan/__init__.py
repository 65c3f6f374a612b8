"""The national investment plan, after Cho and Kim (2016): what to build, grow and trade in each period."""
