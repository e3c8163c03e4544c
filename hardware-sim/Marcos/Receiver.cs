using System.Numerics;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Marcos;

/// <summary>
/// One channel's decimating filter. Time passes for it only while a window is open, so each window runs on from the last.
/// </summary>
/// <param name="noise">The standard deviation of one tick's input in each of I and Q, as a share of full scale.</param>
internal sealed class Receiver(double noise, Random random)
{
    /// <summary>What a full-scale tone gives when R is a power of two.</summary>
    private const double FullScale = 16 << 24;

    private const int RateAfterReset = 600,
        LowestRate = 4,
        DeafAfterReset = 20,
        MostKernels = 8;

    private readonly Complex[] _coming = new Complex[CicKernel.Stages],
        _draws = new Complex[CicKernel.Stages];
    private readonly Dictionary<int, CicKernel> _kernels = [];
    private CicKernel? _kernel;
    private int _rate = RateAfterReset;
    private int _position;
    private long? _released;
    private int? _offered;

    public SampleFifo Fifo { get; } = new();

    public bool Open { get; private set; }

    /// <summary>Follows the levels of the control lines.</summary>
    /// <param name="rateWord">Null unless the line that loads it is high.</param>
    public void Control(long tick, bool running, bool open, int? rateWord)
    {
        Load(tick - 1);
        if (!running)
        {
            Array.Clear(_coming);
            Array.Clear(_draws);
            (_position, _rate) = (0, RateAfterReset);
        }

        (_released, _offered, Open) = (running ? _released ?? tick : null, rateWord, running && open);
        Load(tick);
    }

    /// <summary>Takes in some ticks of a signal, as a share of full scale.</summary>
    public void Feed(Tone tone, long start, long ticks)
    {
        var kernel = Kernel();
        for (long done = 0; done < ticks;)
        {
            var count = (int)Math.Min(ticks - done, _rate - _position);
            kernel.Add(tone.From(done - _position), _position, _position + count, _coming);
            done += count;
            _position = (_position + count) % _rate;
            if (_position == 0)
            {
                Emit(kernel, start + done);
            }
        }
    }

    /// <summary>A window that was left open between requests fills the FIFO. It gets noise only, since the spins' past is gone.</summary>
    public void Idle(long start, long ticks)
    {
        if (Open)
        {
            Feed(default, start, Math.Min(ticks, (long)Fifo.Room * _rate + ticks % _rate));
        }
    }

    /// <summary>The filter takes twelve bits, so the shift word of the open filter is only a wrong R to it.</summary>
    private void Load(long tick)
    {
        if (_offered is { } word && tick - _released >= DeafAfterReset)
        {
            _rate = Math.Max(word & 0xFFF, LowestRate);
            _position = Math.Min(_position, _rate - 1);
        }
    }

    private CicKernel Kernel()
    {
        if (_kernel?.Rate != _rate && !_kernels.TryGetValue(_rate, out _kernel))
        {
            if (_kernels.Count == MostKernels)
            {
                _kernels.Clear();
            }

            _kernels[_rate] = _kernel = new CicKernel(_rate);
        }

        return _kernel;
    }

    private void Emit(CicKernel kernel, long tick)
    {
        var sample = _coming[0];
        Array.Copy(_coming, 1, _coming, 0, _coming.Length - 1);
        Array.Copy(_draws, 0, _draws, 1, _draws.Length - 1);
        (_coming[^1], _draws[0]) = (0, noise * new Complex(random.Gaussian(), random.Gaussian()));
        for (var i = 0; i < _draws.Length; i++)
        {
            sample += kernel.NoiseTaps[i] * _draws[i];
        }

        Fifo.Add(tick, (Raw(sample.Real), Raw(sample.Imaginary)));

        int Raw(double share) => (int)Math.Round(Math.Clamp(share, -1, 1) * FullScale * kernel.Gain);
    }
}
