#!/bin/bash
# One map for each cause, sex and year, on 4 nodes with 32 threads each. Submit it again to resume after a time-out.
#SBATCH --job-name=atlas
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=00:30:00

srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  lapwing batch "deaths ~ offset(log(expected)) + bym2(id)" \
  --data deaths.csv --graph municipalities.gal --by cause,sex,year --out atlas
