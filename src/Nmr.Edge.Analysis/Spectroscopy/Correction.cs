using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Restores a late start, sets a suppressed solvent aside, and finds the phase. None of that depends on the regions asked for.</summary>
internal sealed class Correction
{
    public const string BroadDoubt = "broad line or baseline";
    private const string PhaseDoubt = "choice of phase";

    private readonly SpectrumOptions _options;
    private readonly BackgroundModel _model;
    private readonly Background _phased;

    /// <summary>The other reading of the same data, where a bend may be a broad line or the baseline.</summary>
    private readonly (BackgroundModel Model, Phase Phase)? _rival;

    public Correction(Signal signal, RawSpectrum raw, SpectrumOptions options)
    {
        // What the first order that is applied has more than the one reported, which is for the FID as it was given.
        var added = 0.0;
        _options = options;
        if (DeadTime.AsRecorded(signal) is { } recorded)
        {
            added = 360 * ((Fid)signal).FilterDelay;
            (signal, raw) = (recorded, RawSpectrum.Of(recorded, options) with { MostTurns = 1 });
        }

        _model = BackgroundModel.Of(raw, SuppressedSolvent.Find(raw, options));
        var wasPhased =
            !raw.HasImaginary || (!raw.IsFromFid && (options.ZeroOrderDegrees ?? options.FirstOrderDegrees) is null && IsPhased(_model));
        _phased = wasPhased ? new Background(_model, PhaseGuess.Fixed(default), options.Baseline) : FindPhase(_model, added);

        // A hump can drag the regression's first order far from what the lines allow.
        var (guessed, leeway) = (_phased.Guess.Phase.First, _phased.Guess.FirstDoubt);
        var first = Math.Clamp(_phased.Phase.First, guessed - leeway, guessed + leeway);
        if (DeadTime.Of(signal, first) is { } deadTime)
        {
            added += 360 * deadTime.Points;
            raw = RawSpectrum.Of(deadTime.Restored, options) with
            {
                ExpectedFirstOrder = first + 360 * deadTime.Points,
                MostTurns = 0,
            };
            _model = BackgroundModel.Of(raw, _model.Solvent?.In(raw)) with { DeadTime = deadTime };
            _phased = FindPhase(_model, added);
            Flags.Add(SpectrumFlags.DeadTime(deadTime.Points));
        }

        if (_phased.FindBroadLines() is ({ Count: > 0 } lines, var areBetter))
        {
            var model = _model with { BroadLines = lines };
            var broad = new Background(model, _phased.Guess, options.Baseline);
            _rival = (model, broad.Phase);

            // Where the phase cannot move, what seems a broad line may be the dispersion that its error lets in.
            if (areBetter && !(wasPhased && BetterPhase() is not null))
            {
                // They were fitted at a phase that they had bent.
                model = broad.FindBroadLines().Lines is { Count: > 0 } again ? model with { BroadLines = again } : model;
                _phased = new Background(model, _phased.Guess, options.Baseline);
                (_rival, _model) = ((_model, _phased.Phase), model);
            }
        }

        Raw = raw;
        Phase = wasPhased ? null : new Phase(Math.IEEERemainder(_phased.Phase.Zero, 360), _phased.Phase.First - added);
        Flags.AddRange(Doubts(signal).OfType<Flag>());
    }

    /// <summary>With its start restored.</summary>
    public RawSpectrum Raw { get; }

    /// <summary>Null where the spectrum arrived phased.</summary>
    public Phase? Phase { get; }

    public List<Flag> Flags { get; } = [];

    /// <summary>The spectrum, with a baseline that keeps out of the regions, and all that is in doubt about it.</summary>
    /// <param name="declared">The points of the regions, whose lines may be too weak to find. Null where there are none.</param>
    public (double[] Real, double[] Imaginary, SpectrumDoubt Doubt) Level(bool[]? declared)
    {
        var background = declared is null ? _phased : _phased.Around(declared);
        var doubt = new SpectrumDoubt(background) { Rivals = declared is null ? [] : [.. Rivals(background, declared)] };
        if (_model.Solvent?.Line(background.Phase) is not var (real, imaginary))
        {
            return (background.Real, background.Imaginary, doubt);
        }

        doubt = doubt with { Solvent = [Array.ConvertAll(real, value => _model.Solvent.ShareInDoubt * value), [.. imaginary]] };
        TensorPrimitives.Add(real, background.Real, real);
        TensorPrimitives.Add(imaginary, background.Imaginary, imaginary);
        return (real, imaginary, doubt);
    }

    private static bool IsPhased(BackgroundModel model) =>
        PhaseSearch.IsPhased(Array.ConvertAll(model.Raw.Values, value => value.Real), model.Survey.Groups);

    /// <summary>A few lines stand upright at several dead times. Only the right one also explains the troughs between them.</summary>
    private Background FindPhase(BackgroundModel model, double added)
    {
        var first = _options.FirstOrderDegrees + added;
        if (_options.ZeroOrderDegrees is { } zero)
        {
            return new Background(model, PhaseGuess.Fixed(new Phase(zero, first ?? added)), _options.Baseline);
        }

        var guesses = PhaseSearch.Find(model.Survey.Groups, model.Raw, first);
        var best = guesses[0];
        var found = new Background(model, best, _options.Baseline);
        if (guesses.Count > 1 && model.Raw.IsAliased && Levelled(best).Roughness() is var (least, noise) && least > 1.5 * noise)
        {
            least *= 0.6;
            foreach (var guess in guesses.Skip(1))
            {
                (best, least) = Levelled(guess).Roughness().Left is var left && left < least ? (guess, left) : (best, least);
            }
        }

        return best == guesses[0] ? found : new Background(model, best, _options.Baseline);

        Background Levelled(PhaseGuess guess) =>
            guess == guesses[0] && _options.Baseline == BaselineShape.Auto ? found : new Background(model, guess, BaselineShape.Auto);
    }

    /// <summary>For a spectrum that arrived phased: the phase that its empty parts show, where they rule out the one that it has.</summary>
    private (BackgroundModel Model, Phase Phase)? BetterPhase()
    {
        if (_model.Raw.WithImaginary() is not { } whole)
        {
            return null;
        }

        // Broad lines that were fitted at a wrong phase would stand in for its error.
        var model = _model with { Raw = whole, Survey = BackgroundModel.Of(whole, null).Survey, BroadLines = [] };
        var guess = IsPhased(model) ? PhaseSearch.Near(default, whole) : PhaseSearch.Find(model.Survey.Groups, whole, null)[0];
        return model.Survey.Groups.Count > 0 && new Background(model, guess, BaselineShape.Auto) is var turned && turned.RulesOut(default)
            ? (model, turned.Phase)
            : null;
    }

    private IEnumerable<Flag?> Doubts(Signal signal)
    {
        var (groups, points) = (_model.Survey.Groups, Raw.Values.Length);
        yield return _phased.WasFound ? null : SpectrumFlags.NoBaseline;
        yield return _model.Solvent is null ? null : SpectrumFlags.SolventSuppressed;
        yield return _phased.Guess.ZeroDoubt > 0 && PhaseSearch.AreScattered(groups, _phased.Phase, points) ? SpectrumFlags.NoPhase : null;

        // Where the missing time is long enough for the lines to part, their troughs are no smooth baseline.
        var late = signal is Fid { FilterDelay: var delay } ? -Math.Min(0, delay) - _phased.Phase.First / 360 : 0;
        var spread = groups.Count == 0 ? 0 : (double)(groups.Max(group => group.Point) - groups.Min(group => group.Point)) / points;
        yield return late > 2 && late * spread > 1 ? SpectrumFlags.StartsLate(late) : null;
    }

    private IEnumerable<(string Name, double[] Difference)> Rivals(Background chosen, bool[] declared)
    {
        if (_rival is var (model, phase))
        {
            yield return (BroadDoubt, Difference(model, phase));
        }

        // With no empty part, the baseline may lie anywhere from zero to the lowest valley.
        if (!chosen.WasFound && _options.Baseline != BaselineShape.None)
        {
            yield return ("unseen baseline", [.. Enumerable.Repeat(-_model.Bins.Means(chosen.Real).Min(), declared.Length)]);
        }

        if (Phase is null && BetterPhase() is var (whole, better))
        {
            yield return (PhaseDoubt, Difference(whole, better));
        }

        double[] Difference(BackgroundModel model, Phase phase)
        {
            var other = new Background(model, PhaseGuess.Fixed(phase), _options.Baseline, declared).Real;
            TensorPrimitives.Subtract(other, chosen.Real, other);
            return other;
        }
    }
}
