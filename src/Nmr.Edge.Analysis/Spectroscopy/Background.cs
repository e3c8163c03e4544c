using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Finds the phase and the baseline together, from the parts of a spectrum that hold no line.</summary>
/// <remarks>
/// There the real part is a smooth baseline, the lines' wings, and as much of their dispersion as the phase is wrong by.
/// All are linear, so one regression finds them, and its covariance says how much each can have moved an area.
/// </remarks>
internal sealed class Background
{
    private const int FewestFreeBins = 16;
    private const int PhaseRounds = 8;

    /// <summary>How far the lines' own phases differ, in radians.</summary>
    private const double PhaseScatter = 0.005;

    /// <summary>A wing's model errs by less than the wing, but alike in many bins. Counting it twice over allows for that.</summary>
    private const double WingError = 2;

    /// <summary>The share of a turn of the phase by which its linear model may be wrong.</summary>
    private const double StepError = 0.2;

    /// <summary>How far a cluster is turned when its tallest line seems to be, in radians. In a crowd that is mostly overlap.</summary>
    private const double StrayTurn = 0.1;

    private readonly Bins _bins;
    private readonly BaselineSpline _spline;
    private readonly Regressor[] _splineTerms;
    private readonly BaselineShape _shape;
    private readonly LineSurvey _survey;
    private readonly BackgroundModel _model;
    private readonly bool[]? _declared;
    private readonly bool _isAliased;

    /// <summary>The position about which the first order turns, where the two orders' doubts are independent.</summary>
    private readonly double _pivot;
    private SmoothRegression? _fit;
    private bool[] _used = [];
    private double[] _weights = [];
    private List<Regressor> _terms = [];
    private (double[] Means, double[] Weights, double Forgiven) _unpruned;

    /// <summary>The terms after the spline's that are part of the baseline too.</summary>
    private List<Regressor> _artefacts = [];
    private double[] _baseline = [];

    /// <summary>The fit that found the phase, where this one only took it over.</summary>
    private Background? _phaseSource;
    private double _binVariance;

    /// <summary>The bins that hold no line, and the phase at which they were found.</summary>
    private (Phase At, bool[] Bins)? _lineless;

    /// <param name="declared">The points of the regions to be measured, whose lines may be too weak to find.</param>
    public Background(BackgroundModel model, PhaseGuess guess, BaselineShape shape, bool[]? declared = null)
        : this(model, guess, shape, declared, null) { }

    private Background(BackgroundModel model, PhaseGuess guess, BaselineShape shape, bool[]? declared, (Phase, bool[])? lineless)
    {
        _lineless = lineless;
        var (values, survey) = (model.Raw.Values, model.Survey);
        (_model, _declared, _isAliased) = (model, declared, model.Raw.IsAliased);
        (_bins, _survey, Guess, _shape, _spline) = (model.Bins, survey, guess, shape, new BaselineSpline(model.Intervals));
        _splineTerms = _spline.Terms(_bins);
        _pivot =
            survey.Groups.Count == 0
                ? 0
                : survey.Groups.Sum(group => group.Weight * Phase.Position(group.Point, values.Length))
                    / survey.Groups.Sum(group => group.Weight);
        Phase = guess.Phase;
        var lastTurn = double.DegreesToRadians(guess.ZeroDoubt);
        (Real, Imaginary) = Phase.Apply(values);
        for (var round = 0; round < (guess.ZeroDoubt > 0 ? PhaseRounds : 2) && Fit(lastTurn); round++)
        {
            if (guess.ZeroDoubt > 0)
            {
                var (zero, first) = (_fit!.Coefficients[^2], _fit.Coefficients[^1]);
                Phase = new Phase(Phase.Zero + zero - first * _pivot, Phase.First + first);
                Phase.Apply(values, Real, Imaginary);
                var wasNear = StepError * lastTurn < PhaseScatter;
                lastTurn = double.DegreesToRadians(Math.Abs(zero));
                if (wasNear && Math.Abs(zero) < 0.02 && Math.Abs(first) < 0.2)
                {
                    break;
                }
            }
        }

        if (_fit is not null && shape != BaselineShape.None)
        {
            _bins.Subtract(_baseline, Real);
        }

        var gain = model.Raw.WindowGain(Phase.First);
        TensorPrimitives.Multiply(Real, gain, Real);
        TensorPrimitives.Multiply(Imaginary, gain, Imaginary);
    }

    public PhaseGuess Guess { get; }

    public Phase Phase { get; }

    /// <summary>Phased, and less the baseline.</summary>
    public double[] Real { get; }

    public double[] Imaginary { get; }

    /// <summary>False where too little of the spectrum is empty to show a baseline.</summary>
    public bool WasFound => _fit is not null;

    /// <summary>What the noise of a point would be if it were white and gave a wide area the variance that it has.</summary>
    public double? WhiteVariance => _fit is null ? null : _binVariance * _bins.Size;

    /// <summary>How far the baseline strays from its mean. Zero where it is nearly straight.</summary>
    public double Roll => _fit is { IsBent: true } ? _baseline.StandardDeviation() : 0;

    public double DegreesOfFreedom { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether a line, or a lobe of one, points down by more than noise and ringing usually do.</summary>
    public bool HasDips => Dip > 0.04;

    /// <summary>The deepest point beyond the noise, as a share of the tallest. The bent ends do not count.</summary>
    private double Dip =>
        Real.AsSpan((Real.Length / 20)..^(Real.Length / 20)) is var middle && TensorPrimitives.Max<double>(middle) is > 0 and var tallest
            ? Math.Max(0, -TensorPrimitives.Min<double>(middle) - 5 * NoiseLevel.Find(middle).Sigma) / tallest
            : double.PositiveInfinity;

    public bool IsMoreUprightThan(Background other) => other.HasDips && Dip < other.Dip / 3;

    /// <summary>The same phase, with a baseline that keeps out of these points.</summary>
    public Background Around(bool[] declared) =>
        new(_model, PhaseGuess.Fixed(Phase), _shape, declared, _lineless) { _phaseSource = Guess.ZeroDoubt > 0 && WasFound ? this : null };

    /// <summary>How many standard deviations another phase is from this one, in the order where that is more.</summary>
    public double ErrorsFrom(Phase other) =>
        _fit is null || Guess.ZeroDoubt == 0
            ? 0
            : Math.Max(
                Math.Abs(Math.IEEERemainder(Phase.Zero - other.Zero + (Phase.First - other.First) * _pivot, 360))
                    / Math.Sqrt(PhaseVariance(1, 0)),
                Guess.FirstDoubt > 0 ? Math.Abs(Phase.First - other.First) / Math.Sqrt(PhaseVariance(0, 1)) : 0
            );

    /// <summary>What a straight baseline and the artefacts leave of a typical empty bin, and what noise alone would.</summary>
    public (double Left, double Noise) Roughness()
    {
        if (_fit is null)
        {
            return (double.PositiveInfinity, 0);
        }

        var (means, weights, forgiven) = _unpruned;
        var left = new SmoothRegression(_terms, _spline.Count, means, weights, straight: true, forgiven).Residuals;
        bool[] free = [.. weights.Select(weight => weight > 0)];
        double[] steps = [.. left.Select((value, bin) => value - left[Math.Max(0, bin - 1)])];
        return (BinNoise.Spread(left, free), BinNoise.Spread(steps, free) / Math.Sqrt(2));
    }

    /// <summary>The broad lines that could stand in for the baseline's bends, and whether they explain the data better.</summary>
    public (List<BroadLine> Lines, bool AreBetter) FindBroadLines()
    {
        const int StiffIntervals = 2;
        const double PricePerLine = 20,
            ValleyPpm = 0.25;
        if (_fit is null)
        {
            return ([], false);
        }

        var (means, weights, forgiven) = _unpruned;
        weights = _bins.WithoutShortRuns(weights, _bins.Count * Math.Min(0.02, ValleyPpm / (_model.Raw.Ppm[0] - _model.Raw.Ppm[^1])));
        if (weights.Count(weight => weight > 0) < 4 * FewestFreeBins)
        {
            return ([], false);
        }

        List<Regressor> terms = [.. _terms];
        terms.RemoveRange(_spline.Count + _artefacts.Count, _model.BroadLines.Count * BroadLine.FreedomCount);
        var lines = new BroadLines(
            means,
            weights,
            [.. new BaselineSpline(StiffIntervals).Terms(_bins).Concat(terms.Skip(_spline.Count)).Select(term => term.Column)],
            _binVariance,
            Math.Max(2, 4.0 * _survey.Width / _bins.Size)
        );
        if (lines.Found.Count == 0)
        {
            return ([], false);
        }

        // In each, less is in the lines' favour.
        var overSpline = Score([.. means.Zip(lines.Sum, (mean, sum) => mean - sum)]) + PricePerLine * lines.Found.Count - Score(means);
        var overWaves = (lines.Misfit - lines.MisfitOfBentStart) / (_binVariance + 1e-300) + PricePerLine / 2 * (lines.Found.Count - 1);
        return (Math.Max(overSpline, overWaves) < PricePerLine ? lines.Found : [], Math.Max(overSpline, overWaves) < 0);

        double Score(double[] data) => new SmoothRegression(terms, _spline.Count, data, weights, straight: false, forgiven).Score;
    }

    /// <summary>
    /// The variance of a weighted sum of <see cref="Real"/>: its own noise, and what that of the rest did to the phase and the baseline.
    /// </summary>
    public double? VarianceOf(double[] weights)
    {
        if (_fit is null)
        {
            return null;
        }

        var (sensitivity, binWeights) = (new double[_fit.Coefficients.Length], _bins.Means(weights));
        var (perZero, perFirst) = (0.0, 0.0);
        for (int k = Math.Max(0, weights.AsSpan().IndexOfAnyExcept(0)), last = weights.AsSpan().LastIndexOfAnyExcept(0); k <= last; k++)
        {
            var turned = double.DegreesToRadians(1) * weights[k] * Imaginary[k];
            (perZero, perFirst) = (perZero + turned, perFirst + turned * (Phase.Position(k, weights.Length) - _pivot));
        }

        for (var i = 0; i < _spline.Count + _artefacts.Count && _shape != BaselineShape.None; i++)
        {
            sensitivity[i] = _bins.Size * _terms[i].Dot(binWeights);
        }

        if (Guess.ZeroDoubt > 0)
        {
            (sensitivity[^2], sensitivity[^1]) = (perZero, perFirst);
        }

        var (model, response) = _fit.Propagate(sensitivity);
        var shared = _bins.Size * Enumerable.Range(0, _bins.Count).Sum(bin => _weights[bin] * binWeights[bin] * response[bin]);
        var variance = _binVariance * Math.Max(0, _bins.Size * TensorPrimitives.SumOfSquares<double>(weights) - 2 * shared + model);
        if (_phaseSource is null)
        {
            return variance;
        }

        // The baseline follows a part of what a turn of the phase lets in.
        foreach (var (bin, mean) in _bins.Means(Imaginary).Index())
        {
            var followed = double.DegreesToRadians(_weights[bin] * response[bin] * mean);
            (perZero, perFirst) = (perZero - followed, perFirst - followed * (_bins.Position(bin) - _pivot));
        }

        return variance + _phaseSource.PhaseVariance(perZero, perFirst);
    }

    private double PhaseVariance(double perZero, double perFirst) =>
        _binVariance * _fit!.Propagate([.. new double[_fit.Coefficients.Length - 2], perZero, perFirst]).Variance;

    /// <param name="lastTurn">
    /// In radians. While the phase still moves far, what the regression leaves is no evidence of lines or bends.
    /// </param>
    private bool Fit(double lastTurn)
    {
        var means = _bins.Means(Real);
        if (_lineless is not { At: var at } || Math.Abs(Phase.Zero - at.Zero) + Math.Abs(Phase.First - at.First) / 2 > 1)
        {
            var mask = Curvature.SignalMask(Real, _survey.Width);
            mask.AsSpan(_model.Solvent?.Core ?? ..0).Fill(true);
            _lineless = (Phase, _bins.Free(mask));
        }

        var free = _lineless.Value.Bins;
        if (free.AsSpan().Count(true) < FewestFreeBins)
        {
            return false;
        }

        if (_fit is null)
        {
            _binVariance = Math.Pow(BinNoise.Spread([.. means.Select((mean, bin) => mean - means[Math.Max(0, bin - 1)])], free), 2) / 2;
        }

        bool[] empty = _declared is null ? free : [.. free.Zip(_bins.Free(_declared), (found, declared) => found && declared)];
        Regress(means, empty.AsSpan().Count(true) >= Math.Max(FewestFreeBins, free.Length / 5) ? empty : free, lastTurn);
        (_binVariance, DegreesOfFreedom) = BinNoise.Measure(_fit!.Residuals, _weights, _used.AsSpan().Count(true));
        return true;
    }

    /// <summary>
    /// Near strong lines the model's own error is far above the noise, and would pass for phase or baseline. So those bins count for less.
    /// </summary>
    private void Regress(double[] means, bool[] free, double lastTurn)
    {
        var level = means.Where((_, bin) => free[bin]).Median();
        double[] signal = [.. means.Select((mean, bin) => mean - (_fit is null ? level : _baseline[bin]))];
        var halfWidth = _survey.Width / 2.0 / _bins.Size;
        var wings = new Wings(
            signal,
            free,
            [.. _survey.Groups.Select(group => (group.Point / _bins.Size, IsStray(group)))],
            2 * halfWidth,
            _isAliased ? -Phase.First / 360 : null
        );
        double[] misfit =
        [
            .. wings.Reach.Zip(wings.Absorption, (reach, absorption) =>
                double.Hypot((PhaseScatter + StepError * lastTurn) * reach, WingError * halfWidth * absorption)
            ),
        ];
        double[] trust = [.. misfit.Select(error => 1 / (1 + error * error / (_binVariance + 1e-300)))];
        var artefacts = _shape == BaselineShape.Auto ? _model.Artefacts(wings, Phase, _binVariance) : [];
        _terms = Terms(wings, artefacts, _binVariance);

        _used = free;
        for (var round = 0; round < 4; round++)
        {
            _weights = [.. trust.Select((weight, bin) => _used[bin] ? weight : 0)];
            var forgiven = _binVariance * trust.Where((_, bin) => _used[bin]).Sum(weight => 1 - weight);
            _fit = new SmoothRegression(_terms, _spline.Count, means, _weights, _shape == BaselineShape.Linear, forgiven);
            _unpruned = round == 0 ? (means, _weights, forgiven) : _unpruned;
            var quiet = BinNoise.Quiet(_fit.Residuals, free, _used, misfit);
            if (round == 3 || quiet.AsSpan().SequenceEqual(_used) || quiet.AsSpan().Count(true) < FewestFreeBins)
            {
                break;
            }

            _used = quiet;
        }

        (_artefacts, _baseline) = (artefacts, new double[_bins.Count]);
        for (var i = 0; i < _spline.Count + artefacts.Count; i++)
        {
            TensorPrimitives.MultiplyAdd(_terms[i].Column, _fit!.Coefficients[i], _baseline, _baseline);
        }
    }

    private bool IsStray(LineGroup group) =>
        (group.Direction * Phase.At(Phase.Position(group.Point, Real.Length))).Real < Math.Cos(double.DegreesToRadians(35));

    private List<Regressor> Terms(Wings wings, List<Regressor> artefacts, double variance)
    {
        // Wings of any size would trade against the waves of a late start. So there they are held to a few times the usual line's.
        var halfWidth = _survey.Width / 2.0 / _bins.Size;
        var held = _model.StartDoubts.Length == 0 ? 0 : variance;
        List<Regressor> terms =
        [
            .. _splineTerms,
            .. artefacts,
            .. _model.BroadLines.SelectMany(line => line.Freedoms(_bins.Count, variance)),
            .. wings.Shapes.Select(column => new Regressor(column, halfWidth, held / Math.Pow(3 * halfWidth, 2))),
            .. wings.Strays.Select(column => new Regressor(column, 0, held / Math.Pow(StrayTurn, 2))),
        ];
        if (Guess.ZeroDoubt > 0)
        {
            // A stored spectrum's imaginary part may have either sign. Its steps show which, whatever its baseline does.
            var measured = _bins.Means(Imaginary);
            var agreement = Enumerable
                .Range(1, _bins.Count - 1)
                .Sum(bin => (measured[bin] - measured[bin - 1]) * (wings.Dispersion[bin] - wings.Dispersion[bin - 1]));
            var radians = double.DegreesToRadians(agreement < 0 ? -1 : 1);
            double[] perDegree = [.. wings.Dispersion.Select(value => radians * value)];
            var (zero, first) = (Guess.Phase.Zero - Phase.Zero, Guess.Phase.First - Phase.First);
            terms.Add(new(perDegree, zero + first * _pivot, variance / Math.Pow(Guess.ZeroDoubt, 2)));
            terms.Add(
                Guess.FirstDoubt > 0
                    ? new(
                        [.. perDegree.Select((value, bin) => radians * wings.Tilt[bin] - value * _pivot)],
                        first,
                        variance / Math.Pow(Guess.FirstDoubt, 2)
                    )
                    : new(new double[_bins.Count], 0, 1e100)
            );
        }

        return terms;
    }
}
