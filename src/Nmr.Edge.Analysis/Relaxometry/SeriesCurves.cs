using System.Numerics.Tensors;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A T1-T2 series ready to invert: one real value an echo, under one phase, with the delays in order.</summary>
/// <param name="Signal">A row for each delay, end to end. Empty where the data are unusable, and a flag says why.</param>
internal sealed record SeriesCurves(double[] Delays, double[] Times, double[] Signal, string Unit, IReadOnlyList<Flag> Flags)
{
    public static SeriesCurves From(EchoSeries series, FitOptions options)
    {
        List<Flag> flags = [.. series.Flags.Concat(series.Trains.SelectMany(train => train.Flags)).Distinct()];
        int[] order =
        [
            .. Enumerable.Range(0, series.Trains.Count).Where(i => IsFinished(series.Trains[i])).OrderBy(i => series.Delays.Span[i]),
        ];
        flags.AddRange(order.Length < series.Trains.Count ? [FitFlags.EmptyWindows] : []);
        var delays = Array.ConvertAll(order, i => series.Delays.Span[i]);
        if (delays.Distinct().Count() < 3)
        {
            return Unusable(FitFlags.TooFewPoints);
        }

        // As one train, every row loses the same transient points, however weak its own signal is.
        var trains = Array.ConvertAll(order, i => series.Trains[i]);
        var complex = trains.All(train => !train.Imaginary.IsEmpty);
        var raw = new EchoTrain(Join(_ => trains[0].Times), Join(train => train.Real), complex ? Join(train => train.Imaginary) : []);
        if (!RelaxationCurve.IsUsable(raw) || !RelaxationCurve.IsUsable(new EchoTrain(delays, delays)) || delays[0] < 0)
        {
            return Unusable(FitFlags.BadData);
        }

        var whole = EchoAveraging.Average(raw);
        var times = trains[0].Times.Span[Math.Min(options.Skip, trains[0].Times.Length)..].ToArray();
        if (times.Length <= Math.Max(2, options.SubtractTail))
        {
            return Unusable(FitFlags.TooFewPoints);
        }

        if (times[0] < 0 || times.Zip(times.Skip(1)).Any(pair => pair.First >= pair.Second) || whole.Times.Length < raw.Times.Length)
        {
            return Unusable(FitFlags.BadData);
        }

        var phased = whole.Real.ToArray();
        if (complex)
        {
            ComplexRotation.Project(
                whole.Real.Span,
                whole.Imaginary.Span,
                ComplexRotation.PrincipalAngle(whole.Real.Span, whole.Imaginary.Span),
                phased
            );
        }

        double[][] rows = [.. phased.Chunk(trains[0].Times.Length).Select(row => row[options.Skip..])];
        Adjust(rows, options);
        return new SeriesCurves(
            delays,
            times,
            [.. rows.SelectMany(row => row)],
            options.Normalize ? Quantity.ArbitraryUnit : series.Unit,
            flags
        );

        double[] Join(Func<EchoTrain, ReadOnlyMemory<double>> part) => [.. trains.SelectMany(train => part(train).ToArray())];

        SeriesCurves Unusable(Flag reason) => new([], [], [], series.Unit, [.. flags, reason]);
    }

    /// <summary>The train after the longest delay.</summary>
    public EchoTrain LastTrain() => new(Times, Signal.AsMemory(^Times.Length)) { Unit = Unit, Flags = Flags };

    /// <summary>The first echo after each delay.</summary>
    public EchoTrain FirstEchoes() =>
        new(Delays, Delays.Select((_, i) => Signal[i * Times.Length]).ToArray()) { Unit = Unit, Flags = Flags };

    public RelaxationCurve LastDecay() => RelaxationCurve.From(LastTrain(), new FitOptions());

    /// <summary>The recovery of a sum of echoes weighted like the decay itself, which has less noise than any one echo.</summary>
    public RelaxationCurve WeightedRecovery()
    {
        var last = LastTrain().Real.Span;
        var echoes = TensorPrimitives.Sum(last) / Math.Abs(TensorPrimitives.MaxMagnitude(last));
        double[] weights = [.. Times.Select((_, k) => Math.Exp(-Math.Min(100, k / (echoes > 1 ? echoes : 1))))];
        double[] sums = [.. Delays.Select((_, i) => TensorPrimitives.Dot<double>(weights, Signal.AsSpan(i * Times.Length, Times.Length)))];
        return RelaxationCurve.From(new EchoTrain(Delays, sums), new FitOptions { Model = RelaxationModel.InversionRecovery });
    }

    /// <summary>A console fills what it never recorded with zeros, so an unfinished train ends in an empty window.</summary>
    private static bool IsFinished(EchoTrain train)
    {
        var end = train.PointsPerWindow > 1 ? ^train.PointsPerWindow.. : ..;
        return train.Real.Span[end].ContainsAnyExcept(0.0)
            || (!train.Imaginary.IsEmpty && train.Imaginary.Span[end].ContainsAnyExcept(0.0));
    }

    /// <summary>Turns the series so that it recovers upwards, and applies the options.</summary>
    private static void Adjust(double[][] rows, FitOptions options)
    {
        var few = Math.Clamp(rows[0].Length / 8, 1, 32);
        var sign = rows[^1].Take(few).Sum() < rows[0].Take(few).Sum() ? -1 : 1;
        foreach (var row in rows)
        {
            TensorPrimitives.Subtract(row, options.SubtractTail > 0 ? row.TakeLast(options.SubtractTail).Average() : 0, row);
        }

        var scale = sign / (options.Normalize && Math.Abs(rows[^1][0]) > 1e-100 ? Math.Abs(rows[^1][0]) : 1);
        foreach (var row in rows)
        {
            TensorPrimitives.Multiply(row, scale, row);
        }
    }
}
