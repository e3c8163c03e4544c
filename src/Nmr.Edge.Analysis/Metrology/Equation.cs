namespace Nmr.Edge.Analysis.Metrology;

/// <summary>An arithmetic expression of named values. It holds numbers, five operators and a fixed list of functions, and nothing else.</summary>
public sealed class Equation
{
    private readonly Node _root;

    private Equation(string text, Node root) => (Text, _root) = (text, root);

    public string Text { get; }

    /// <param name="names">The values that it may use, in the order in which they will be given.</param>
    /// <exception cref="FormatException">It is not arithmetic, or uses an unknown name. The message gives the place.</exception>
    public static Equation Parse(string text, IReadOnlyList<string> names) => new(text, new EquationParser(text, names).Parse());

    /// <summary>Whether an equation could refer to a value by this name.</summary>
    public static bool IsName(string name) =>
        name.Length > 0 && !char.IsDigit(name[0]) && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_');

    internal double Value(ReadOnlySpan<double> values) => _root.Evaluate(values, []).Value;

    /// <summary>The value and its exact rate of change, given those of the named values.</summary>
    internal (double Value, double Rate) Differentiate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates) =>
        _root.Evaluate(values, rates);

    internal abstract record Node
    {
        public abstract (double Value, double Rate) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates);
    }

    internal sealed record Constant(double Number) : Node
    {
        public override (double, double) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates) => (Number, 0);
    }

    internal sealed record Named(int Index) : Node
    {
        public override (double, double) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates) =>
            (values[Index], rates.IsEmpty ? 0 : rates[Index]);
    }

    internal sealed record Call(Func<double, double> Function, Func<double, double> Derivative, Node Argument) : Node
    {
        public override (double, double) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates)
        {
            var (x, rate) = Argument.Evaluate(values, rates);
            return (Function(x), rate == 0 ? 0 : Derivative(x) * rate);
        }
    }

    internal sealed record Operation(char Operator, Node Left, Node Right) : Node
    {
        public override (double, double) Evaluate(ReadOnlySpan<double> values, ReadOnlySpan<double> rates)
        {
            var (a, da) = Left.Evaluate(values, rates);
            var (b, db) = Right.Evaluate(values, rates);
            return Operator switch
            {
                '+' => (a + b, da + db),
                '-' => (a - b, da - db),
                '*' => (a * b, da * b + a * db),
                '/' => (a / b, (da - a / b * db) / b),
                _ => (Math.Pow(a, b), (da == 0 ? 0 : b * Math.Pow(a, b - 1) * da) + (db == 0 ? 0 : Math.Pow(a, b) * Math.Log(a) * db)),
            };
        }
    }
}
