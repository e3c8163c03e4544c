using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A line or a hump that is too broad for its curvature to show it. Its place and half-width are in bins.</summary>
internal readonly record struct BroadLine(double Centre, double HalfWidth, double Gaussian)
{
    public const int FreedomCount = 3;

    public double Height { get; init; }

    public double[] Shape(int bins)
    {
        var shape = new double[bins];
        for (var bin = 0; bin < bins; bin++)
        {
            var distance = (bin - Centre) / HalfWidth;
            shape[bin] =
                Gaussian > 0 && Math.Abs(distance) < 6 ? LineModel.Shape(distance, Gaussian) : (1 - Gaussian) / (1 + distance * distance);
        }

        return shape;
    }

    /// <summary>Its height, its place and its width as terms of a regression. Each may move by about half.</summary>
    public IEnumerable<Regressor> Freedoms(int bins, double variance)
    {
        const double Step = 0.05;
        var (shape, precision) = (Shape(bins), 4 * variance / (Height * Height + 1e-200));
        return
        [
            new(shape, Height, precision),
            Towards(this with { Centre = Centre + Step * HalfWidth }),
            Towards(this with { HalfWidth = (1 + Step) * HalfWidth }),
        ];

        Regressor Towards(BroadLine moved) =>
            new([.. moved.Shape(bins).Zip(shape, (after, before) => (after - before) / Step)], 0, precision);
    }
}

/// <summary>Looks for broad lines in what a stiff baseline leaves of a spectrum's empty parts. A supple baseline would eat them.</summary>
internal sealed class BroadLines
{
    private const int MostLines = 5;

    /// <summary>A receiver bends about this many points at the start of an FID, and each makes a wave in the baseline.</summary>
    private const int BentPoints = 3;

    /// <summary>In variances of the noise: what a line must take from the sum of squares.</summary>
    private const double LeastGain = 25;

    private readonly double[] _roots,
        _data;
    private readonly List<double[]> _basis = [];
    private readonly double _narrowest,
        _broadest;

    /// <param name="others">All else that the data may hold.</param>
    /// <param name="narrowest">The least half-width, in bins.</param>
    public BroadLines(double[] data, double[] weights, IEnumerable<double[]> others, double variance, double narrowest)
    {
        (_roots, _narrowest, _broadest) = (Array.ConvertAll(weights, Math.Sqrt), narrowest, data.Length / 5.0);
        foreach (var column in others)
        {
            Extend(column);
        }

        _data = data;
        var fixedTerms = _basis.Count;
        while (Found.Count < MostLines && Strongest(variance) is { } next)
        {
            Found.Add(next);

            // Each was placed before the later ones were known.
            for (var turn = 0; turn < 2 * Found.Count && Found.Count > 1; turn++)
            {
                Hold(fixedTerms, except: turn % Found.Count);
                Found[turn % Found.Count] = Refine(Found[turn % Found.Count]).Line;
            }

            Hold(fixedTerms, except: -1);
        }

        Misfit = TensorPrimitives.SumOfSquares<double>(Remainder(data));
        Sum = new double[data.Length];
        for (var i = 0; i < Found.Count; i++)
        {
            Hold(fixedTerms, except: i);
            var (shape, rest) = (Found[i].Shape(data.Length), Remainder(Found[i].Shape(data.Length)));
            var height = TensorPrimitives.Dot<double>(rest, Remainder(data)) / (TensorPrimitives.SumOfSquares<double>(rest) + 1e-300);
            Found[i] = Found[i] with { Height = Math.Max(0, height) };
            TensorPrimitives.MultiplyAdd(shape, Found[i].Height, Sum, Sum);
        }

        Found.RemoveAll(line => line.Height == 0);
        _basis.RemoveRange(fixedTerms, _basis.Count - fixedTerms);
        for (var wave = 2; wave < 2 * (BentPoints + 1) && Found.Count > 0; wave++)
        {
            Extend([.. data.Select((_, bin) => Math.Cos(Math.Tau * (wave / 2) * bin / data.Length + Math.PI / 2 * wave))]);
        }

        MisfitOfBentStart = TensorPrimitives.SumOfSquares<double>(Remainder(data));
    }

    public List<BroadLine> Found { get; } = [];

    /// <summary>All the lines at their fitted heights.</summary>
    public double[] Sum { get; }

    /// <summary>The sum of squares that they leave.</summary>
    public double Misfit { get; }

    /// <summary>The sum of squares that the waves of a bent start leave, in their place.</summary>
    public double MisfitOfBentStart { get; }

    private BroadLine? Strongest(double variance)
    {
        var left = Remainder(_data);
        double[] weighted = [.. left.Zip(_roots, (value, root) => value * root)];
        (BroadLine Line, double Gain) best = default;
        for (var width = _narrowest; width <= _broadest; width *= 2)
        {
            // One shape, slid along, finds the best place for each width cheaply.
            var shape = new BroadLine(left.Length, width, 0).Shape(2 * left.Length);
            var centre = Enumerable
                .Range(0, (int)(2 * left.Length / width))
                .Select(step => (int)(step * width / 2))
                .MaxBy(at => TensorPrimitives.Dot<double>(weighted, shape.AsSpan(left.Length - at, left.Length)));
            var line = new BroadLine(centre, width, 0);
            best = Gain(line, left) is var gain && gain > best.Gain ? (line, gain) : best;
        }

        // Lines that explain little of a large misfit are only patching it.
        var misfit = TensorPrimitives.SumOfSquares<double>(left) - variance * _roots.Count(root => root > 0);
        var least = Math.Max(LeastGain * variance, 0.1 * misfit);
        return best.Gain > least / 2 && Refine(best.Line) is var refined && refined.Gain > least ? refined.Line : null;
    }

    /// <summary>A pattern search, which the bounds and the flat valleys of this fit do not trouble.</summary>
    private (BroadLine Line, double Gain) Refine(BroadLine line)
    {
        var left = Remainder(_data);
        var gain = Gain(line, left);
        for (var (step, round) = (0.4, 0); step > 0.01 && round < 24; round++)
        {
            var before = gain;
            for (var move = 0; move < 6; move++)
            {
                var by = move % 2 == 0 ? step : -step;
                var trial = (move / 2) switch
                {
                    0 => line with { Centre = Math.Clamp(line.Centre + by * line.HalfWidth, 0, left.Length) },
                    1 => line with { HalfWidth = Math.Clamp(line.HalfWidth * Math.Exp(by), _narrowest, _broadest) },
                    _ => line with { Gaussian = Math.Clamp(line.Gaussian + by, 0, 1) },
                };
                (line, gain) = trial != line && Gain(trial, left) is var next && next > gain ? (trial, next) : (line, gain);
            }

            step /= gain > before ? 1 : 2;
        }

        return (line, gain);
    }

    /// <summary>What a line takes from the sum of squares. One that would point down takes nothing.</summary>
    private double Gain(BroadLine line, double[] left)
    {
        var shape = Remainder(line.Shape(left.Length));
        return Math.Pow(Math.Max(0, TensorPrimitives.Dot<double>(shape, left)), 2) / (TensorPrimitives.SumOfSquares<double>(shape) + 1e-12);
    }

    private void Hold(int fixedTerms, int except)
    {
        _basis.RemoveRange(fixedTerms, _basis.Count - fixedTerms);
        foreach (var line in Found.Where((_, i) => i != except))
        {
            Extend(line.Shape(_data.Length));
        }
    }

    private void Extend(double[] column)
    {
        var rest = Remainder(column);
        if (TensorPrimitives.Norm<double>(rest) is var size && size > 1e-9 * TensorPrimitives.Norm<double>(column))
        {
            TensorPrimitives.Divide(rest, size, rest);
            _basis.Add(rest);
        }
    }

    /// <summary>Weighted, and less all that the terms held so far can explain (Gram and Schmidt).</summary>
    private double[] Remainder(double[] column)
    {
        var rest = new double[column.Length];
        TensorPrimitives.Multiply(column, _roots, rest);
        foreach (var unit in _basis)
        {
            TensorPrimitives.MultiplyAdd(unit, -TensorPrimitives.Dot<double>(unit, rest), rest, rest);
        }

        return rest;
    }
}
